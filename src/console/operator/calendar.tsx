import type { JSX } from 'preact';
import { daysAfter } from '../../domain/calendar.js';
import { SETTLEMENT_CODES } from '../../domain/current-run.js';
import type { Calendar } from '../../resources/runs.js';
import { counted } from '../../support/wording.js';
import { addressWith, runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { day } from '../format.js';
import { useResource } from '../hooks.js';
import { Loaded } from '../parts/states.js';

type CalendarDay = Calendar['days'][number];

/** Each has a sign as well as a colour. Of several runs of one date and code, the first in this order is shown. */
const SIGNS = { failed: 'F', held: 'H', generating: '…', suspect: '!', published: '✓', withdrawn: 'W', missing: '✕' };
const LOOKS = Object.entries(SIGNS);

function lookOf({ state, verdict }: CalendarDay['runs'][number]): string {
  if (state === 'queued') return 'generating';
  return state === 'published' && verdict === 'suspect' ? 'suspect' : state;
}

function Cell({
  date: { settlementDate, runs, missingCodes },
  code,
}: {
  date: CalendarDay;
  code: string;
}): JSX.Element | null {
  const name = `${code} for ${day(settlementDate)}`;
  for (const [look, sign] of LOOKS) {
    const run = runs.findLast((each) => each.settlementCode === code && lookOf(each) === look);
    const label = `${name}: run ${run?.runNumber}, ${look}`;
    if (run)
      return (
        <a class={`cell ${look}`} href={runAddress(run.runNumber)} aria-label={label} title={label}>
          {sign}
        </a>
      );
  }
  const label = `${name} is missing`;
  return missingCodes.includes(code) ? (
    <span class="cell missing" role="img" aria-label={label} title={label}>
      {SIGNS.missing}
    </span>
  ) : null;
}

function Grid({ days }: Calendar): JSX.Element {
  const used = new Set(
    days.flatMap(({ runs, missingCodes }) => [...runs.map((run) => run.settlementCode), ...missingCodes]),
  );
  const codes = [...new Set([...SETTLEMENT_CODES, ...used])].filter((code) => used.has(code));
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table that scrolls sideways must be reachable by keyboard
    <section class="calendar" aria-label="Runs by date and code" tabIndex={0}>
      <table>
        <tr>
          <th scope="col">Code</th>
          {days.map(({ settlementDate }) => (
            <th key={settlementDate} scope="col" title={day(settlementDate)}>
              <small>{day(settlementDate).slice(0, 2)}</small>
              {Number(settlementDate.slice(8))}
            </th>
          ))}
        </tr>
        {codes.map((code) => (
          <tr key={code}>
            <th scope="row">{code}</th>
            {days.map((date) => (
              <td key={date.settlementDate}>
                <Cell date={date} code={code} />
              </td>
            ))}
          </tr>
        ))}
      </table>
    </section>
  );
}

export function RunCalendar(): JSX.Element {
  const { from, to } = useAddress().query;
  return (
    <Loaded from={useResource<Calendar>(withQuery('/v1/calendar', { from, to }), () => 10_000)}>
      {({ days }) => {
        const [first, last] = [days[0]?.settlementDate, days.at(-1)?.settlementDate];
        if (!first || !last || (!from && !to && days.every(({ runs }) => runs.length === 0)))
          return (
            <p class="empty">
              There are no runs yet. <a href="#/upload">Upload a bundle.</a>
            </p>
          );
        const moved = (by: number): string => addressWith({ from: daysAfter(first, by), to: daysAfter(last, by) });
        const gaps = days.flatMap(({ missingCodes }) => missingCodes).length;
        return (
          <>
            <p class="actions">
              <span>
                {day(first)} to {day(last)}: {gaps > 0 ? <mark>{counted(gaps, 'gap')}</mark> : 'no gaps'}
              </span>
              <a href={moved(-days.length)}>Earlier</a>
              <a href={moved(days.length)}>Later</a>
            </p>
            <Grid days={days} />
            <p class="actions quiet">
              {LOOKS.map(([look, sign]) => (
                <span key={look} class="together">
                  <span class={`cell ${look}`}>{sign}</span>
                  {look}
                </span>
              ))}
            </p>
          </>
        );
      }}
    </Loaded>
  );
}
