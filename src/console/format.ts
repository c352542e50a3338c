const UK_TIME = new Intl.DateTimeFormat('en-GB', {
  dateStyle: 'medium',
  timeStyle: 'short',
  timeZone: 'Europe/London',
});

export const when = (instant: string | null): string => (instant ? UK_TIME.format(new Date(instant)) : '');

export const size = (bytes: number): string =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1000)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

export const runTitle = (run: { runNumber: number; settlementDate: string; settlementCode: string }): string =>
  `Run ${run.runNumber}: ${run.settlementDate} ${run.settlementCode}`;
