import { FLOWS } from '../catalogue.js';
import { type Addressee, recipientLabel } from '../domain/addressee.js';
import type { Disconnection, RunOutline } from '../domain/run.js';
import { groupBy, sortedBy } from '../support/collections.js';

/** A job then writes about 25 MB, which is little enough to share a run between workers, and enough that a job's overhead is slight. */
const SERIES_PER_JOB = 10_000;

function inSlices(files: readonly Addressee[], seriesOf: (supplierId: string) => number): Addressee[][] {
  const slices: Addressee[][] = [];
  const bySupplier = groupBy(files, (file) => file.recipient.id);
  let room = 0;
  for (const [id, own] of sortedBy(bySupplier, ([supplierId]) => -seriesOf(supplierId))) {
    if (slices.length === 0 || seriesOf(id) > room) {
      slices.push([]);
      room = SERIES_PER_JOB;
    }
    slices.at(-1)?.push(...own);
    room -= seriesOf(id);
  }
  return slices;
}

/** Shares a run's files among jobs. Flows that read the same table share a job, so that it is read once. */
export function shareFiles(
  outline: RunOutline,
  disconnections: readonly Disconnection[],
  seriesOf: (supplierId: string) => number,
): Addressee[][] {
  const files = FLOWS.flows.flatMap(({ name, addressees }) =>
    addressees(outline, disconnections).map((to) => ({ flow: name, ...to })),
  );
  const inOrder = sortedBy(files, (file) => recipientLabel(file.recipient));
  const byTable = groupBy(inOrder, (file) => FLOWS.get(file.flow).reads);
  const sliced = inSlices(byTable.get('unitSeries') ?? [], seriesOf);
  // Large jobs first, so that no worker is left with one at the end.
  return [byTable.get('classTotals'), byTable.get('disconnections'), ...sliced, byTable.get(null)].filter(
    (job) => job !== undefined,
  );
}
