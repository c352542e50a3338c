// The columns that say which day, run or unit a row is for. None is needed, but one that is there is held against the run.
import type { RunDetails } from '../../domain/run.js';
import { quoted } from '../../support/wording.js';
import { isMwh } from '../csv/columns.js';
import { readCsvTable, type TableOptions } from '../csv/table.js';
import type { Diagnostics } from '../diagnostics.js';
import { type Cell, type OnRow, type RowShape, type Rule, rulesOf, ValueFault } from '../rows.js';
import { parseDate } from '../rules/dates.js';
import type { Source } from '../source.js';

/** As much as `run.json` has given. */
export type RunIdentity = Partial<Pick<RunDetails, 'settlementDate' | 'settlementCode' | 'runType' | 'runNumber'>>;

const contextRule = (check: (text: string) => ValueFault | undefined): Rule<null> => ({
  blank: null,
  optional: true,
  mayBeAbsent: true,
  parse: (text) => check(text) ?? null,
});

export const IN_MWH = contextRule((text) =>
  isMwh(text) ? undefined : new ValueFault('wrong-unit', `the row is in ${quoted(text)}; convert it to MWh`),
);

const anotherRun = (text: string, own: string | number | undefined): ValueFault | undefined =>
  own === undefined
    ? undefined
    : new ValueFault(
        'wrong-run',
        `the row is for ${text}, but run.json is for ${own}; send the rows of this run alone`,
      );

function contextShape(
  { settlementDate, settlementCode, runType, runNumber }: RunIdentity,
  hasVolumes: boolean,
): RowShape<void> {
  const isCode = (text: string): boolean => [settlementCode, runType].includes(text.toUpperCase());
  const date = contextRule((text) => {
    const given = parseDate(text);
    if (given instanceof ValueFault) return given;
    return given === settlementDate ? undefined : anotherRun(given, settlementDate);
  });
  const code = contextRule((text) => (isCode(text) ? undefined : anotherRun(quoted(text), settlementCode)));
  // A column called "run" may hold either.
  const number = contextRule((text) =>
    text.replace(/^0+|\.0*$|,/g, '') === String(runNumber) || isCode(text)
      ? undefined
      : anotherRun(`run ${quoted(text)}`, runNumber && `run ${runNumber}`),
  );

  return (cell) => {
    cell('settlement_date', date);
    cell('settlement_code', code);
    cell('run_number', number);
    if (hasVolumes) cell('unit', IN_MWH);
  };
}

/** Why a title line does not fit the run, if it does not. */
export function doubtAboutTitle(
  title: string,
  { settlementDate, settlementCode, runType, runNumber }: RunIdentity,
): string | undefined {
  const words = title.replaceAll('_', ' ');
  const unit = /\b([kg]?Wh|[kMG]W)\b/i.exec(words)?.[0];
  if (unit) return `the title speaks of ${unit}, but the values are read as MWh`;
  const code = /\b(?:run type|settlement code)\W*(II|SF|R[123F]|D[RF])\b/i.exec(words)?.[1]?.toUpperCase();
  if (code && settlementCode && code !== settlementCode && code !== runType)
    return `the title gives the code ${code}, but the rows are read as ${settlementCode}`;
  const number = /\brun (?:number|no)\W*(\d+)\b/i.exec(words)?.[1];
  if (number && runNumber && Number(number) !== runNumber)
    return `the title gives the run number ${number}, but the rows are read as run ${runNumber}`;
  const date = parseDate(/settlement da(?:te|y)\W*(\d\d? [a-z]+ \d+|\d[\w/.-]+)/i.exec(words)?.[1] ?? '');
  return typeof date === 'string' && settlementDate && date !== settlementDate
    ? `the title gives the settlement date ${date}, but the rows are read as ${settlementDate}`
    : undefined;
}

/** Reads one of the run's own tables. */
export function readRunTable<Row>(
  source: Source,
  shape: RowShape<Row>,
  run: RunIdentity,
  diagnostics: Diagnostics,
  onRow: OnRow<Row>,
  options: TableOptions = {},
): boolean {
  const context = contextShape(
    run,
    [...rulesOf(shape).keys()].some((name) => name.endsWith('_mwh')),
  );
  const withContext = (cell: Cell): Row => {
    context(cell);
    return shape(cell);
  };
  return readCsvTable(source, withContext, diagnostics, onRow, {
    ...options,
    isRunTable: true,
    doubtAboutTitle: (title) => doubtAboutTitle(title, run),
  });
}
