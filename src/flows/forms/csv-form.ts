import type { SettlementDay } from '../../domain/settlement-day.js';
import { Problem } from '../../resources/problems.js';
import { present } from '../../support/collections.js';
import { csvCell, csvLine, guarded, snakeCase } from '../../support/csv-text.js';
import { listed, quoted } from '../../support/wording.js';
import { PERIOD } from '../fields.js';
import { allGroups, type Field, type Group, idOf, type Layout, lineages, rowKinds } from '../layout.js';
import { plainValue } from '../reading/named-fields.js';
import type { Visitor } from '../reading/reader.js';
import { dayOf } from '../reading/reader.js';
import type { PlacedRecord } from '../reading/record.js';

/** Of the records at the top of a file, the fields that every row repeats. */
const FILE_KEYS = ['settlementDate', 'settlementCode', 'runNumber', 'eventId', 'supplierId', 'distributorId'];

export interface CsvOptions {
  /** The kind of record that makes a row, by its name or its id. */
  readonly rows?: string;
  /** Leaves out the apostrophes that keep text as text in a spreadsheet. */
  readonly plain?: boolean;
  /** For a file whose rows follow another's. */
  readonly withoutHeadings?: boolean;
}

/** An id may be that of any edition. */
export function rowKind(editions: readonly Layout[], wanted: string | undefined): Group {
  const layout = present(editions[0], 'a layout');
  const kinds = rowKinds(layout);
  const isWanted = (group: Group): boolean =>
    group.name === wanted || editions.some((each) => idOf(each, group) === wanted);
  const kind = wanted === undefined ? kinds[0] : allGroups(layout.groups).find(isWanted);
  if (kind) return kind;
  const names = listed(
    kinds.map((group) => group.name),
    'or',
  );
  throw new Problem('bad-request', `rows: ${layout.flow} has no rows called ${quoted(wanted ?? '')}; choose ${names}.`);
}

/** One row for each record of one kind, with the fields of the records above it. */
export function csvForm(
  layout: Layout,
  kind: Group,
  { plain, withoutHeadings }: CsvOptions,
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
  const keyCells = new Map<string, string>();
  let day: SettlementDay | undefined;
  let start: { parent: PlacedRecord | undefined; text: string } | undefined;

  function cell(field: Field, text: string): string {
    if (field.kind !== 'text') return field.kind === 'flag' ? text : String(plainValue(field, text) ?? '');
    return csvCell(plain ? text : guarded(text));
  }
  const cells = ({ group, values }: PlacedRecord): string[] =>
    shown(group).map((field, i) => cell(field, values[i] ?? ''));
  const inherited = (record: PlacedRecord | undefined): string[] =>
    record ? [...inherited(record.parent), ...cells(record)] : fileKeys.map((key) => keyCells.get(key) ?? '');

  if (!withoutHeadings)
    emit(csvLine([...fileKeys, ...names, ...(periodIndex < 0 ? [] : ['periodStartUtc'])].map(snakeCase)));
  return {
    placed(record) {
      const { group, parent, values } = record;
      day ??= dayOf(record);
      if (group !== kind) {
        for (const [i, field] of parent ? [] : group.fields.entries())
          keyCells.set(field.name, cell(field, values[i] ?? ''));
        return;
      }
      if (!start || start.parent !== parent)
        start = {
          parent,
          text: inherited(parent)
            .map((text) => `${text},`)
            .join(''),
        };
      const periodStart = periodIndex < 0 ? '' : `,${day?.periods[Number(values[periodIndex]) - 1]?.start ?? ''}`;
      emit(`${start.text}${cells(record).join(',')}${periodStart}\r\n`);
    },
  };
}
