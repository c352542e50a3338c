import { parseScaled, type Whole } from '../../domain/numbers/whole.js';
import type { SettlementDay } from '../../domain/settlement-day.js';
import { present } from '../../support/collections.js';
import { PERIOD } from '../fields.js';
import { allGroups, extrasOf, type Field, type Layout } from '../layout.js';
import { isLeftOut, isNumber, isPeriodGroup, type PeriodSeries } from '../reading/period-series.js';
import type { Visitor } from '../reading/reader.js';
import { dayOf, type PlacedRecord, type Report } from '../reading/record.js';
import { type Column, identityOf, type KeyedRecord, type NumberColumn } from './keyed-record.js';

type Records = readonly [PlacedRecord, ...PlacedRecord[]];

const placesOf = (field: Field, volumePlaces: number): number =>
  field.kind === 'volume' ? volumePlaces : field.places;

const numberColumn = (
  field: Field,
  volumePlaces: number,
  values: NumberColumn['values'],
  terms?: number,
): NumberColumn => ({
  kind: field.kind === 'volume' ? 'volume' : 'number',
  places: placesOf(field, volumePlaces),
  values,
  terms,
});

/** A record that repeats is told from its siblings by its first field, and by its period if it has one. */
const isInKey = ({ group }: Pick<PlacedRecord, 'group'>, field: Field): boolean =>
  group.range !== '1' && (field === group.fields[0] || field === PERIOD);

function columnsOfRecords(records: Records, terms: number | undefined): Record<string, Column> {
  const [first] = records;
  const columns: Record<string, Column> = {};
  for (const [index, field] of first.group.fields.entries()) {
    if (field.kind === 'empty' || isInKey(first, field) || first.values[index] === undefined) continue;
    const texts = records.map(({ values }) => values[index] ?? '');
    const parsed = (text: string): Whole | null =>
      text === '' ? null : parseScaled(text, placesOf(field, first.volumePlaces));
    columns[field.name] = isNumber(field)
      ? numberColumn(field, first.volumePlaces, texts.map(parsed), terms)
      : { kind: 'text', values: texts };
  }
  for (const name of first.extras?.keys() ?? [])
    columns[name] = { kind: 'text', values: records.map(({ extras }) => extras?.get(name) ?? '') };
  return columns;
}

/** The reader gives a day as a series only if its labels are the right ones. */
function columnsOfSeries(series: PeriodSeries, labels: Column, nulls: readonly null[]): Record<string, Column> {
  const { group, filled } = series;
  const inEvery = filled.reduce((common, bits) => common & bits);
  const inAny = filled.reduce((all, bits) => all | bits);
  const columns: Record<string, Column> = {};
  for (const [index, field] of group.fields.entries()) {
    if (field.name === 'periodLabel') columns[field.name] = labels;
    else if (!isLeftOut(series, index)) {
      const [all = [], bit] = [series.columns[index], 1 << index];
      const withGaps = (): NumberColumn['values'] =>
        inAny & bit ? all.map((value, i) => ((filled[i] ?? 0) & bit ? value : null)) : nulls;
      columns[field.name] = numberColumn(field, series.volumePlaces, inEvery & bit ? all : withGaps());
    }
  }
  return columns;
}

/**
 * It turns a flow's records into keyed ones, and reports any that has the ids of an earlier one. Without `needsExtras`,
 * period records may lack the edition's extra fields, and are read several times faster for it.
 */
export function keyedVisitor(
  layout: Layout,
  needsExtras: boolean,
  report: Report,
  emit: (record: KeyedRecord) => void,
): Visitor {
  const keyedParents = new Map<PlacedRecord | undefined, KeyedRecord>();
  const firstLines = new Map<string, number>();
  let day: SettlementDay | undefined;
  let labels: Column | undefined;
  /** It stands for each column of a whole day that has no value, as half of them have not. */
  let nulls: readonly null[] | undefined;
  let openPeriods: [PlacedRecord, ...PlacedRecord[]] | undefined;
  let periodsSoFar = 0;

  function requireNew(identity: string, at: PlacedRecord): void {
    const firstLine = firstLines.get(identity);
    if (firstLine) report(at, `line ${firstLine} has the same ids, so the two cannot be told apart`);
    firstLines.set(identity, at.line);
  }

  function emitPeriods(
    { group, parent }: Pick<PlacedRecord, 'group' | 'parent'>,
    content: Pick<KeyedRecord, 'place' | 'columns'> & { readonly periods: readonly number[] },
  ): void {
    const keyedParent = keyedParents.get(parent);
    periodsSoFar = content.periods.length;
    emit({ id: group.id, key: keyedParent?.key ?? [], parent: keyedParent, ...content });
  }

  function closePeriods(): void {
    if (!openPeriods) return;
    const periods = openPeriods.map(({ values }) => Number(values[0]));
    for (const [index, record] of openPeriods.entries()) {
      const first = openPeriods[periods.indexOf(periods[index] ?? 0)];
      if (first !== record) report(record, `line ${first?.line} has the same period, so the two cannot be told apart`);
    }
    const [first] = openPeriods;
    emitPeriods(first, { place: first.line, periods, columns: columnsOfRecords(openPeriods, undefined) });
    openPeriods = undefined;
  }

  function emitRecord(record: PlacedRecord): void {
    const { group, values } = record;
    const parent = keyedParents.get(record.parent);
    const key = [...(parent?.key ?? [])];
    for (const [index, field] of group.fields.entries()) if (isInKey(record, field)) key.push(values[index] ?? '');
    // The reader itself refuses a second record of a kind that comes once.
    if (group.range !== '1') requireNew(identityOf({ id: group.id, key }), record);
    const columns = columnsOfRecords([record], group.dailyTotalOf && periodsSoFar);
    const keyed = { id: group.id, key, parent, place: record.line, columns };
    if (group.children.length > 0) keyedParents.set(record, keyed);
    emit(keyed);
  }

  function wholeDay(series: PeriodSeries): void {
    labels ??= { kind: 'text', values: present(day, 'the day').periods.map(({ label }) => label) };
    nulls ??= series.periods.map(() => null);
    emitPeriods(series, {
      place: series.lines[0] ?? 0,
      periods: series.periods,
      columns: columnsOfSeries(series, labels, nulls),
    });
  }

  const periodsHaveExtras = allGroups(layout.groups).some(
    (group) => isPeriodGroup(group) && extrasOf(layout, group).length > 0,
  );
  return {
    day: needsExtras && periodsHaveExtras ? undefined : wholeDay,
    placed(record) {
      day ??= dayOf(record);
      if (openPeriods?.[0].group !== record.group) closePeriods();
      if (!isPeriodGroup(record.group)) emitRecord(record);
      else if (openPeriods) openPeriods.push(record);
      else openPeriods = [record];
    },
    end: closePeriods,
  };
}
