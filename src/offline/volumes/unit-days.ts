// A document's volumes, by BM Unit and class. All are in watt-hours, so that files of any precision can be added.

import type { PeriodValues } from '../../domain/numbers/period-values.js';
import { add, multiply, VOLUME_PLACES, type Whole } from '../../domain/numbers/whole.js';
import { settlementDay } from '../../domain/settlement-day.js';
import { BM1, SEZ, UNIT_PERIOD } from '../../flows/d0400/layout.js';
import type { KeyedRecord, NumberColumn } from '../../flows/keyed/keyed-record.js';
import { FlowError, faultAt } from '../../flows/reading/record.js';
import { getOrAdd } from '../../support/collections.js';
import type { UnitIds } from '../../volumes/grouping.js';
import type { Document } from '../finding/documents.js';

export interface DayVolumes {
  readonly uncorrected: PeriodValues;
  readonly corrected: PeriodValues;
  /** They were printed to this many decimal places of a MWh. */
  readonly places: number;
}

export interface ClassDay extends DayVolumes {
  readonly cccId: number;
  /** It is in hundredths, and is undefined if the layout leaves it out. */
  readonly weight: Whole | undefined;
}

export interface UnitDay extends UnitIds {
  readonly classes: Map<number, ClassDay>;
  /** It is import less export, where the document prints that for each period. */
  total?: DayVolumes;
}

const CLASS_FIELDS = { uncorrected: ['consumption', 'losses'], corrected: ['correctedConsumption', 'correctedLosses'] };
const TOTAL_FIELDS = { uncorrected: ['uncorrectedTotal'], corrected: ['correctedTotal'] };

function numbersOf(record: KeyedRecord | undefined, field: string): NumberColumn | undefined {
  const column = record?.columns[field];
  return column?.kind === 'text' ? undefined : column;
}

function errorAt({ file }: Document, { id, place }: KeyedRecord, cause: string): FlowError {
  const message = `${cause}, so the volumes cannot be added up`;
  return new FlowError(
    typeof place === 'number'
      ? faultAt(file.name, { line: place, id }, message)
      : faultAt(file.name, null, message, place),
  );
}

function volumesOf(document: Document, record: KeyedRecord, fields: typeof CLASS_FIELDS): DayVolumes {
  const { periods } = settlementDay(document.subject.settlementDate);
  if (record.periods?.length !== periods.length || periods.some(({ id }, index) => record.periods?.[index] !== id))
    throw errorAt(document, record, `the records from here do not have periods 1 to ${periods.length} in order`);
  let places = 0;
  const sumOf = (names: readonly string[]): PeriodValues => {
    const columns = names
      .flatMap((name) => numbersOf(record, name) ?? [])
      .filter(({ values }) => values.some((value) => value !== null));
    const units = columns.map((column) => 10 ** (VOLUME_PLACES - column.places));
    places = Math.max(places, ...columns.map((column) => column.places));
    return periods.map(({ id }, index) => {
      let sum: Whole | undefined;
      for (const [at, { values }] of columns.entries()) {
        const value = values[index] ?? null;
        if (value !== null) sum = add(sum ?? 0, multiply(value, units[at] ?? 1));
      }
      if (sum === undefined)
        throw errorAt(document, record, `period ${id} of the records from here has no ${names.join(' or ')}`);
      return sum;
    });
  };
  return { uncorrected: sumOf(fields.uncorrected), corrected: sumOf(fields.corrected), places };
}

/** It adds a document's units to those of its supplier's run, which another document may have begun. */
export function addUnitDays(units: Map<string, UnitDay>, document: Document, records: readonly KeyedRecord[]): void {
  const supplierId = document.subject.recipient.id;
  for (const record of records) {
    if (![BM1.id, SEZ.id, UNIT_PERIOD.id].includes(record.id)) continue;
    const [gspGroupId = '', id = '', ccc] = record.key;
    const unit = getOrAdd(
      units,
      `${gspGroupId} ${id}`,
      (): UnitDay => ({ supplierId, gspGroupId, id, classes: new Map() }),
    );
    if (record.id === SEZ.id) {
      const [cccId, weight] = [Number(ccc), numbersOf(record.parent, 'scalingWeight')?.values[0] ?? undefined];
      if (unit.classes.has(cccId))
        throw errorAt(document, record, `another report of the run has class ${cccId} of ${id} too`);
      unit.classes.set(cccId, { cccId, weight, ...volumesOf(document, record, CLASS_FIELDS) });
    } else if (record.columns.uncorrectedTotal && record.columns.correctedTotal)
      unit.total = volumesOf(document, record, TOTAL_FIELDS);
  }
}
