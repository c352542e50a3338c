import { settlementDay } from '../domain/settlement-day.js';
import type { CsvOptions } from '../flows/forms/csv-form.js';
import { type Column, printedValue } from '../flows/keyed/keyed-record.js';
import { Problem } from '../resources/problems.js';
import { csvCell, csvLine, guarded, snakeCase } from '../support/csv-text.js';
import { listed, quoted } from '../support/wording.js';
import type { DipReport, ReportRecord } from './report.js';
import { type Part, type ReportName, STRUCTURES } from './structure.js';

const FILE_COLUMNS = ['settlementDate', 'settlementCode', 'runNumber', 'supplierId', 'gspGroupId'];

/** Each part as its line of descent, the part itself last. */
const lineages = (parts: readonly Part[]): Part[][] =>
  parts.flatMap((part) => [[part], ...lineages(part.children ?? []).map((below) => [part, ...below])]);

function lineageOfRows(name: ReportName, rows: string): Part[] {
  const all = lineages([...STRUCTURES[name].ofSupplier, ...STRUCTURES[name].ofBlock]);
  const wanted = all.find((lineage) => [lineage.at(-1)?.name, lineage.at(-1)?.id].includes(rows));
  if (wanted) return wanted;
  const names = listed(
    all.flatMap((lineage) => lineage.at(-1)?.name ?? []),
    'or',
  );
  throw new Problem('bad-request', `rows: ${name} has no rows called ${quoted(rows)}; choose ${names}.`);
}

function headingsOf({ identifier, periodKey, items }: Part): string[] {
  const names = [...(identifier ? [identifier] : []), ...items].map(({ name }) => name);
  return periodKey ? ['period', 'periodLabel', ...names, 'periodStartUtc'] : names;
}

/** One row for each period, or for each record of another kind, with the items of the records above it. */
export function* reportCsv(
  { subject, records }: DipReport,
  { rows = 'periods', plain, withoutHeadings }: Pick<CsvOptions, 'rows' | 'plain' | 'withoutHeadings'>,
): Generator<string> {
  const lineage = lineageOfRows(subject.flow, rows);
  const day = settlementDay(subject.settlementDate);
  const textCell = (text: string): string => csvCell(plain ? text : guarded(text));
  const cell = (column: Column, index: number): string =>
    column.kind === 'text' ? textCell(printedValue(column, index)) : printedValue(column, index);
  const cellsDownTo = (record: ReportRecord | undefined): string[] =>
    record?.part
      ? [
          ...cellsDownTo(record.parent),
          ...(record.part.identifier ? record.key.slice(-1).map(textCell) : []),
          ...Object.values(record.columns).map((column) => cell(column, 0)),
        ]
      : [
          subject.settlementDate,
          textCell(subject.settlementCode),
          String(subject.runNumber),
          textCell(subject.recipient.id),
          textCell(subject.gspGroupId),
        ];

  if (!withoutHeadings) yield csvLine([...FILE_COLUMNS, ...lineage.flatMap(headingsOf)].map(snakeCase));
  for (const record of records.filter(({ part }) => part === lineage.at(-1))) {
    const start = cellsDownTo(record.periods ? record.parent : record).join(',');
    const columns = Object.values(record.columns);
    const periodRows = record.periods?.map((period, index) => {
      const { label, start: startUtc } = day.periods[period - 1] ?? {};
      return `${start},${period},${label},${columns.map((column) => cell(column, index)).join(',')},${startUtc}\r\n`;
    });
    yield periodRows?.join('') ?? `${start}\r\n`;
  }
}
