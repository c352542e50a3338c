import { directionOf } from '../domain/correction.js';
import { MCC } from '../flows/d0400/layout.js';
import type { KeyedRecord } from '../flows/keyed/keyed-record.js';

/** By class: 1 for import, and -1 for export. */
export type Directions = Map<number, 1 | -1>;

/** A D0397, a D0400 and a REP-006 say which classes are import, and a REP-003 does not. */
export function directionsIn(records: readonly KeyedRecord[]): Directions {
  const directions: Directions = new Map();
  for (const { id, key, columns } of records) {
    const measurementQuantity = id === MCC.id && columns.measurementQuantity?.values[0];
    if (measurementQuantity === 'AI' || measurementQuantity === 'AE')
      directions.set(Number(key.at(-1)), directionOf({ measurementQuantity }));
  }
  return directions;
}
