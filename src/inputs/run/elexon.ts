// Elexon's own takes (CDCA-I029) and factors (GSPGCF). No real file of the CSV forms was to be had, so those follow
// other people's readers.

import type { IsoDate } from '../../domain/calendar.js';
import type { Factors } from '../../domain/correction.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import { hasHeadings } from '../csv/headings.js';
import { readCsvTable } from '../csv/table.js';
import { type Diagnostics, wholeFile } from '../diagnostics.js';
import { codeIn, parseRaw, type RawRow, rawShape } from '../exports.js';
import { type Cell, type OnRow, placeOf, type ReadRow, type RowShape, rulesOf } from '../rows.js';
import { DATE } from '../rules/dates.js';
import { COUNT, FACTOR, PERIOD, VOLUME } from '../rules/numbers.js';
import { GSP_GROUP_ID, identifier, oneOf } from '../rules/text.js';
import type { Source } from '../source.js';
import { doubtAboutTitle, IN_MWH, type RunIdentity } from './row-context.js';
import { isTakeFlow, readTakeFlow } from './take-flow.js';

export interface GroupRow<Value> {
  readonly groupId: string;
  readonly period: number;
  readonly value: Value;
}

const [SETTLEMENT_DATE, SETTLEMENT_CODE, CDCA_RUN] = ['Settlement Date', 'Settlement Run Type', 'CDCA Run Number'];
const TAKE_VOLUME = 'GSP Group Take Volume';
const FACTOR_TYPES = ['mhhs_import_gcf', 'mhhs_export_gcf', 'legacy_gcf'] as const;
export const IMPORT_OR_EXPORT = oneOf(['I', 'E']);

/** An exporting period's take is given as a positive volume and the indicator E. */
export function signedTake(
  read: ReadRow<unknown>,
  column: string,
  wattHours: number,
  indicator: 'I' | 'E' | null,
  diagnostics: Diagnostics,
): bigint {
  if (indicator && wattHours < 0)
    diagnostics.fault(
      placeOf(read, column),
      'negative-volume',
      'the take has both a sign and an import/export indicator; keep one of them',
    );
  return BigInt(indicator === 'E' ? -wattHours : wattHours);
}

const takeShape = (cell: Cell) => ({
  groupId: cell('GSP Group Id', GSP_GROUP_ID),
  period: cell('Settlement Period', PERIOD),
  cdcaRun: cell(CDCA_RUN, COUNT),
  indicator: cell('Import/Export Indicator', IMPORT_OR_EXPORT),
  wattHours: cell(TAKE_VOLUME, VOLUME),
});

const factorShape = (cell: Cell) => ({
  groupId: cell('gsp_group_id', GSP_GROUP_ID),
  period: cell('settlement_period', PERIOD),
  type: cell('gcf_type', oneOf(FACTOR_TYPES)),
  factor: cell('gcf', FACTOR),
});

const headingsOf = (shape: RowShape<unknown>): string[] => [SETTLEMENT_DATE, SETTLEMENT_CODE, ...rulesOf(shape).keys()];

export function runExportOf(source: Source): 'takes' | 'factors' | undefined {
  if (isTakeFlow(source) || hasHeadings(source, headingsOf(takeShape))) return 'takes';
  return hasHeadings(source, headingsOf(factorShape)) ? 'factors' : undefined;
}

/** Gives each row of an export as text. It returns false if some of the file could not be read. */
function readRawRows(
  source: Source,
  shape: RowShape<unknown>,
  diagnostics: Diagnostics,
  onRow: (raw: RawRow) => void,
): boolean {
  if (isTakeFlow(source)) return readTakeFlow(source, diagnostics, onRow);
  const options = {
    expectsOtherColumns: true,
    isRunTable: true,
    doubtAboutTitle: (title: string) => doubtAboutTitle(title, {}),
  };
  const numberColumns = [...rulesOf(shape)].flatMap(([name, rule]) => (rule.isNumber ? name : []));
  const texts = rawShape(headingsOf(shape), numberColumns);
  const withUnit: typeof texts = (cell) => {
    if (numberColumns.includes(TAKE_VOLUME)) cell('unit', IN_MWH);
    return texts(cell);
  };
  return readCsvTable(source, withUnit, diagnostics, onRow, options);
}

const SETTLEMENT_RUN_TYPE = identifier(1, 10);

/** The rows of the run's settlement date and code, from files of many. It is undefined if some of a file could not be read. */
function rowsOfRun<Row extends object>(
  sources: readonly Source[],
  shape: RowShape<Row>,
  { settlementDate, settlementCode }: RunIdentity,
  diagnostics: Diagnostics,
  isOurs = (_: RawRow) => true,
): ReadRow<Row>[] | undefined {
  const rows: ReadRow<Row>[] = [];
  const dates = new Map<string, IsoDate>();
  const firstSources = new Map<string, Source>();
  const before = diagnostics.errorCount;
  const take = (source: Source, raw: RawRow): void => {
    const date = getOrAdd(
      dates,
      codeIn(raw, SETTLEMENT_DATE),
      () => parseRaw(raw, (cell) => cell(SETTLEMENT_DATE, DATE), diagnostics).row,
    );
    if (date !== settlementDate || !isOurs(raw)) return;
    if (parseRaw(raw, (cell) => cell(SETTLEMENT_CODE, SETTLEMENT_RUN_TYPE), diagnostics).row !== settlementCode) return;
    const read = parseRaw(raw, shape, diagnostics);
    // Exports may overlap, as a month's does with a day's. A row that another file gave in every value counts once.
    if (getOrAdd(firstSources, Object.values(read.row).join(), () => source) === source) rows.push(read);
  };
  const areWhole = sources.map((source) => readRawRows(source, shape, diagnostics, (raw) => take(source, raw)));
  if (!settlementDate || !settlementCode) return undefined;
  if (rows.length === 0 && diagnostics.errorCount === before) {
    const subject = sources.length > 1 ? `this file and ${sources.length - 1} more have` : 'the file has';
    const message = `${subject} no usable row for ${settlementDate} ${settlementCode}; use the export that covers this run`;
    diagnostics.fault(wholeFile(sources[0]?.name ?? ''), 'wrong-run', message);
  }
  return areWhole.every(Boolean) && rows.length > 0 ? rows : undefined;
}

export function readTakesExports(
  sources: readonly Source[],
  run: RunIdentity,
  diagnostics: Diagnostics,
  onRow: OnRow<GroupRow<bigint>>,
): boolean {
  const rows = rowsOfRun(sources, takeShape, run, diagnostics);
  // The highest CDCA run number of each GSP Group counts, and only that, even where it lacks a period.
  for (const own of groupBy(rows ?? [], ({ row }) => row.groupId).values()) {
    const highest = Math.max(...own.map(({ row }) => row.cdcaRun));
    for (const read of own.filter(({ row }) => row.cdcaRun === highest)) {
      const { wattHours, indicator } = read.row;
      onRow({
        ...read,
        row: { ...read.row, value: signedTake(read, TAKE_VOLUME, wattHours, indicator, diagnostics) },
      });
    }
  }
  return rows !== undefined;
}

export function readFactorsExports(
  sources: readonly Source[],
  run: RunIdentity,
  diagnostics: Diagnostics,
  onRow: OnRow<GroupRow<Factors>>,
): boolean {
  const rows = rowsOfRun(sources, factorShape, run, diagnostics, (raw) => codeIn(raw, 'gcf_type') !== 'LEGACY_GCF');
  const sound = rows?.filter(({ faulty }) => faulty.length === 0) ?? [];
  let whole = sound.length === rows?.length;
  for (const own of groupBy(sound, ({ row }) => `${row.groupId} ${row.period}`).values()) {
    const [imports = [], exports = []] = FACTOR_TYPES.map((type) => own.filter(({ row }) => row.type === type));
    const [again, alone] = [imports[1] ?? exports[1], imports[0] ?? exports[0]];
    if (again)
      diagnostics.fault(placeOf(again, 'gcf_type'), 'duplicate-row', 'an earlier row gives the same factor; keep one');
    if (imports[0] && exports[0])
      onRow({
        ...imports[0],
        row: { ...imports[0].row, value: { importFactor: imports[0].row.factor, exportFactor: exports[0].row.factor } },
      });
    else if (alone && whole) {
      diagnostics.fault(
        placeOf(alone, 'gcf_type'),
        'missing-value',
        `no row gives this period's ${FACTOR_TYPES[imports[0] ? 1 : 0]}; add it`,
      );
      whole = false;
    }
  }
  return whole;
}
