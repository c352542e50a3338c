import { readFileSync } from 'node:fs';
import { type Ccc, type Dates, MEASUREMENT_QUANTITIES } from '../../domain/standing-data.js';
import { Diagnostics } from '../../inputs/diagnostics.js';
import { type Cell, ifGiven } from '../../inputs/rows.js';
import { DATE, END_DATE } from '../../inputs/rules/dates.js';
import { CCC_ID } from '../../inputs/rules/numbers.js';
import { oneOf } from '../../inputs/rules/text.js';
import { readTable } from '../../inputs/standing/tables.js';
import { Problem } from '../../resources/problems.js';
import { counted } from '../../support/wording.js';

export type ClassDirection = Pick<Ccc, 'id' | 'measurementQuantity'> & Dates;

const MEASUREMENT_QUANTITY = oneOf(MEASUREMENT_QUANTITIES);

const shape = (cell: Cell): ClassDirection => ({
  id: cell('ccc_id', CCC_ID),
  measurementQuantity: cell('measurement_quantity', MEASUREMENT_QUANTITY),
  effectiveFrom: cell('effective_from', ifGiven(DATE)) ?? '',
  effectiveTo: cell('effective_to', ifGiven(END_DATE)),
});

/** It reads a cccs.csv, of which it needs only `ccc_id` and `measurement_quantity`. */
export function readClassTable(name: string): ClassDirection[] {
  const diagnostics = new Diagnostics();
  const { rows } = readTable({ name, chunks: () => [readFileSync(name)] }, shape, diagnostics, {
    expectsOtherColumns: true,
  });
  if (diagnostics.errorCount > 0)
    throw new Problem(
      'input-refused',
      `The table of classes has ${counted(diagnostics.errorCount, 'fault')}.`,
      diagnostics.refusal,
    );
  return rows.map(({ row }) => row);
}
