// A document's volumes, by BM Unit and class. All are in watt-hours, so that files of any precision can be added.

import { type PeriodValues, zeros } from '../../domain/numbers/period-values.js';
import { add, multiply, VOLUME_PLACES, type Whole } from '../../domain/numbers/whole.js';
import { settlementDay } from '../../domain/settlement-day.js';
import { BM1, SEZ, UNIT_PERIOD } from '../../flows/d0400/layout.js';
import { type KeyedRecord, numbersOf } from '../../flows/keyed/keyed-record.js';
import { FlowError, faultAt } from '../../flows/reading/record.js';
import { getOrAdd } from '../../support/collections.js';
import type { UnitIds } from '../../volumes/grouping.js';
import type { Document } from '../finding/documents.js';

export interface DayVolumes {
  /** Each is worked out when it is asked for, since most questions need only the units' totals. */
  uncorrected(): PeriodValues;
  corrected(): PeriodValues;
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

function errorAt({ file }: Document, { id, place }: KeyedRecord, cause: string): FlowError {
  const message = `${cause}, so the volumes cannot be added up`;
  return new FlowError(
    typeof place === 'number'
      ? faultAt(file.name, { line: place, id }, message)
      : faultAt(file.name, null, message, place),
  );
}

/** For each period, the sum of these fields, of which at least one must have a value. */
function sumOfFields(document: Document, record: KeyedRecord, names: readonly string[]): PeriodValues {
  const columns = names.map((name) => numbersOf(record, name)).filter((column) => column !== undefined);
  const sums = zeros(record.periods?.length ?? 0);
  for (const { values, places } of columns) {
    const unit = 10 ** (VOLUME_PLACES - places);
    for (let index = 0; index < sums.length; index++)
      sums[index] = add(sums[index] ?? 0, multiply(values[index] ?? 0, unit));
  }
  const blank = sums.findIndex((sum, index) => sum === 0 && columns.every(({ values }) => values[index] === null));
  if (blank >= 0)
    throw errorAt(document, record, `period ${blank + 1} of the records from here has no ${names.join(' or ')}`);
  return sums;
}

function volumesOf(document: Document, record: KeyedRecord, fields: typeof CLASS_FIELDS): DayVolumes {
  const periodCount = settlementDay(document.subject.settlementDate).periods.length;
  if (record.periods?.length !== periodCount || record.periods.some((period, index) => period !== index + 1))
    throw errorAt(document, record, `the records from here do not have periods 1 to ${periodCount} in order`);
  return {
    uncorrected: () => sumOfFields(document, record, fields.uncorrected),
    corrected: () => sumOfFields(document, record, fields.corrected),
    places: Math.max(...fields.corrected.map((name) => numbersOf(record, name)?.places ?? 0)),
  };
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
