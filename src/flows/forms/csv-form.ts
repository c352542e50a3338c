import { formatScaled } from '../../domain/numbers/whole.js';
import type { SettlementDay } from '../../domain/settlement-day.js';
import { Problem } from '../../resources/problems.js';
import { present } from '../../support/collections.js';
import { csvCell, csvLine, guarded, snakeCase } from '../../support/csv-text.js';
import { listed, quoted } from '../../support/wording.js';
import { PERIOD, PERIOD_AND_LABEL } from '../fields.js';
import {
  allGroups,
  extrasOf,
  type Field,
  type Group,
  idOf,
  type Layout,
  lineages,
  placesOf,
  rowKinds,
} from '../layout.js';
import { plainValue } from '../reading/named-fields.js';
import type { PeriodSeries } from '../reading/period-series.js';
import type { Visitor } from '../reading/reader.js';
import { dayOf, type PlacedRecord } from '../reading/record.js';

/** Every row repeats these fields of the records at the top of a file. */
const FILE_KEYS = ['settlementDate', 'settlementCode', 'runNumber', 'eventId', 'supplierId', 'distributorId'];

export interface CsvOptions {
  /** The kind of record that makes a row, by its name or its id. */
  readonly rows?: string;
  /** Leaves out the apostrophes that keep text as text in a spreadsheet. */
  readonly plain?: boolean;
  /** It is true for a file whose rows follow another's. */
  readonly withoutHeadings?: boolean;
  /** The layouts of all the files that go into one table, so that every row has a column for each extra field. */
  readonly layoutsInTable?: readonly Layout[];
}

/** A column for a field that an edition adds. These come last, so that no edition moves the built-in columns. */
interface ExtraColumn {
  readonly group: Group;
  readonly name: string;
  readonly heading: string;
}

function extraColumns(
  layouts: readonly Layout[],
  groups: readonly Group[],
  headings: readonly string[],
): ExtraColumn[] {
  const taken = new Set(headings);
  return groups.flatMap((group) => {
    const names = new Set(layouts.flatMap((layout) => extrasOf(layout, group).map(({ name }) => name)));
    return [...names].map((name) => {
      let heading = snakeCase(name);
      while (taken.has(heading)) heading = `${snakeCase(group.name)}_${heading}`;
      taken.add(heading);
      return { group, name, heading };
    });
  });
}

/** The kind of record that makes a row. It may be asked for by its built-in id, or by that of any edition. */
export function rowKind(layouts: readonly Layout[], wanted: string | undefined): Group {
  const layout = present(layouts[0], 'a layout');
  const [kinds, groups] = [rowKinds(layout), allGroups(layout.groups)];
  const isWanted = (group: Group): boolean =>
    group.name === wanted || layouts.some((each) => idOf(each, group) === wanted);
  const kind = wanted === undefined ? kinds[0] : (groups.find(isWanted) ?? groups.find(({ id }) => id === wanted));
  if (kind) return kind;
  const names = listed(
    kinds.map((group) => group.name),
    'or',
  );
  throw new Problem('bad-request', `rows: ${layout.flow} has no rows called ${quoted(wanted ?? '')}; choose ${names}.`);
}

/**
 * A hot path, held to the rows of single records by test/flows/day-scanner.test.ts. It gives the rows of a whole day,
 * each between the same `before` and `after`.
 */
function rowsOfDay(layout: Layout, day: SettlementDay, series: PeriodSeries, before: string, after: string): string {
  const { group, columns, filled } = series;
  const places = group.fields.map((field) => placesOf(layout, group, field));
  const rows = day.periods.map(({ id, label, start }, i) => {
    let row = `${before}${id},${label}`;
    for (let field = PERIOD_AND_LABEL.length; field < columns.length; field++) {
      const isFilled = ((filled[i] ?? 0) & (1 << field)) !== 0;
      row += isFilled ? `,${formatScaled(columns[field]?.[i] ?? 0, places[field] ?? 0)}` : ',';
    }
    return `${row},${start}${after}\r\n`;
  });
  return rows.join('');
}

/** Writes one row for each record of one kind, with the fields of the records above it. */
export function csvForm(
  layout: Layout,
  kind: Group,
  { plain, withoutHeadings, layoutsInTable = [layout] }: CsvOptions,
  emit: (text: string) => void,
): Visitor {
  const lineage = lineages(layout.groups).find((each) => each.at(-1) === kind) ?? [];
  const shown = (group: Group): Field[] => group.fields.filter((field) => field.kind !== 'empty');
  const names = lineage.flatMap(shown).map(({ name }) => name);
  const before = layout.groups
    .slice(0, layout.groups.indexOf(lineage[0] ?? kind))
    .filter((group) => group.range === '1');
  const fileKeys = FILE_KEYS.filter(
    (key) => !names.includes(key) && before.some((group) => group.fields.some(({ name }) => name === key)),
  );
  const periodIndex = kind.fields.indexOf(PERIOD);
  const headings = [...fileKeys, ...names, ...(periodIndex < 0 ? [] : ['periodStartUtc'])].map(snakeCase);
  const extras = extraColumns(layoutsInTable, [...before, ...lineage], headings);
  /** The extra fields of the latest record of each kind. */
  const latestExtras = new Map<Group, PlacedRecord['extras']>();
  const keyCells = new Map<string, string>();
  let day: SettlementDay | undefined;
  let start: { parent: PlacedRecord | undefined; text: string } | undefined;

  const textCell = (text: string): string => csvCell(plain ? text : guarded(text));
  function cell(field: Field, text: string): string {
    if (field.kind !== 'text') return field.kind === 'flag' ? text : String(plainValue(field, text) ?? '');
    return textCell(text);
  }
  const cells = ({ group, values }: PlacedRecord): string[] =>
    shown(group).map((field, i) => cell(field, values[i] ?? ''));
  const inherited = (record: PlacedRecord | undefined): string[] =>
    record ? [...inherited(record.parent), ...cells(record)] : fileKeys.map((key) => keyCells.get(key) ?? '');

  function cellsBefore(parent: PlacedRecord | undefined): string {
    if (!start || start.parent !== parent) start = { parent, text: [...inherited(parent), ''].join(',') };
    return start.text;
  }
  const extraCells = (): string =>
    extras.map(({ group, name }) => `,${textCell(latestExtras.get(group)?.get(name) ?? '')}`).join('');

  function placed(record: PlacedRecord): void {
    const { group, parent, values } = record;
    day ??= dayOf(record);
    if (record.extras) latestExtras.set(group, record.extras);
    if (group === kind) {
      const periodStart = periodIndex < 0 ? '' : `,${day?.periods[Number(values[periodIndex]) - 1]?.start ?? ''}`;
      emit(`${cellsBefore(parent)}${cells(record).join(',')}${periodStart}${extraCells()}\r\n`);
    } else if (!parent) {
      for (const [i, field] of group.fields.entries()) keyCells.set(field.name, cell(field, values[i] ?? ''));
    }
  }
  function wholeDay(series: PeriodSeries): void {
    if (series.group === kind)
      emit(rowsOfDay(layout, present(day, 'the day'), series, cellsBefore(series.parent), extraCells()));
  }

  if (!withoutHeadings) emit(csvLine([...headings, ...extras.map(({ heading }) => heading)]));
  // A whole day comes without the extra fields of its records.
  return extrasOf(layout, kind).length > 0 ? { placed } : { placed, day: wholeDay };
}
