import { expanded } from '../../domain/calendar.js';
import { csvCell, csvLine, guarded, snakeCase } from '../../domain/csv-text.js';
import { Problem } from '../../domain/problems.js';
import { type SettlementDay, settlementDay } from '../../domain/settlement-day.js';
import { listed, quoted } from '../../domain/wording.js';
import { allGroups, type Field, type Group, idOf, type Layout, lineages, rowKinds } from '../layout.js';
import { PERIOD } from '../layouts/fields.js';
import { plainValue } from '../reading/named-fields.js';
import type { Visitor } from '../reading/reader.js';
import { fieldText, type PlacedRecord } from '../reading/record.js';

/** Of the records at the top of a file, the fields that every row repeats. */
const FILE_KEYS = ['settlementDate', 'settlementCode', 'runNumber', 'eventId', 'supplierId', 'distributorId'];

export interface CsvOptions {
  /** The kind of record that makes a row, by its name or its id. */
  readonly rows?: string;
  /** Leaves out the apostrophes that keep text as text in a spreadsheet. */
  readonly plain?: boolean;
}

function rowKind(layout: Layout, wanted: string | undefined): Group {
  const kinds = rowKinds(layout);
  const kind =
    wanted === undefined
      ? kinds[0]
      : allGroups(layout.groups).find((group) => group.name === wanted || idOf(layout, group) === wanted);
  if (kind) return kind;
  const names = listed(
    kinds.map((group) => group.name),
    'or',
  );
  throw new Problem('bad-request', `rows: ${layout.flow} has no rows called ${quoted(wanted ?? '')}; choose ${names}.`);
}

/** One row for each record of one kind, with the fields of the records above it. */
export function csvForm(layout: Layout, { rows, plain }: CsvOptions, emit: (text: string) => void): Visitor {
  const kind = rowKind(layout, rows);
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

  emit(csvLine([...fileKeys, ...names, ...(periodIndex < 0 ? [] : ['periodStartUtc'])].map(snakeCase)));
  return {
    placed(record) {
      const { group, parent, values } = record;
      if (group.name === 'run') day = settlementDay(expanded(fieldText(record, 'settlementDate')));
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
