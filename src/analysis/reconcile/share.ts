import { pMapIterable } from 'p-map';
import { FLOWS } from '../../catalogue.js';
import { asReadFile, deliveryChecksOf } from '../../flows/checking/check-file.js';
import type { ReadFile } from '../../flows/checking/checks.js';
import { type PackedRunFigures, RunFigures } from '../../flows/checking/run-figures.js';
import { FileChecker } from '../../flows/checking/shared-body.js';
import type { Caller } from '../../resources/callers.js';
import type { FlowFile } from '../../resources/files.js';
import { sectionCache } from '../../store/delivery/content.js';
import { openContents } from '../../store/delivery/open-content.js';
import type { StoredContent } from '../../store/delivery/verify.js';
import type { Database } from '../../store/postgres/database.js';
import { readBack } from '../read-back.js';
import { type Check, Disagreements } from './disagreements.js';

/** The files of some of a run's recipients, with each one's together. */
export type Share = readonly (readonly FlowFile[])[];

export interface ReadShare {
  readonly checks: readonly Check[];
  readonly headers: readonly Pick<ReadFile, 'name' | 'header'>[];
  readonly figures: PackedRunFigures;
}

export const EACH_FILE = { name: 'files', description: 'Each file matches its digest, its layout and its own totals' };

type Delivery = readonly StoredContent[];

/** The next recipient's files are fetched meanwhile. */
function deliveriesOf(db: Database, share: Share): AsyncIterable<Delivery> {
  // The share has a cache of its own, so that every section is read from where it is stored.
  const cache = sectionCache();
  return pMapIterable(share, (own) => openContents(db, own, cache), { concurrency: 1, backpressure: 2 });
}

async function readDelivery(
  delivery: Delivery,
  checker: FileChecker,
  disagreements: Disagreements,
): Promise<ReadFile[]> {
  const read: ReadFile[] = [];
  for (const stored of delivery) {
    const checked = await readBack(stored, checker, (message) => disagreements.in(stored.file)(null, message));
    disagreements.compared++;
    disagreements.addFaults(checked.faults);
    const whole = asReadFile(checked);
    if (whole) read.push(whole);
  }
  return read;
}

/** Checks each file alone and each recipient's together, and keeps what the checks of the whole run need. */
export async function readShare(db: Database, _: Caller, share: Share): Promise<ReadShare> {
  const alone = new Disagreements(EACH_FILE);
  const inDelivery = deliveryChecksOf(FLOWS).map((each) => ({ ...each, disagreements: new Disagreements(each) }));
  const [checker, figures] = [new FileChecker(), new RunFigures()];
  const headers: Pick<ReadFile, 'name' | 'header'>[] = [];
  for await (const own of deliveriesOf(db, share)) {
    const delivery = await readDelivery(own, checker, alone);
    for (const { check, disagreements } of inDelivery) check(delivery, disagreements);
    for (const file of delivery) figures.addFile(file, FLOWS.get(file.header.flow).checks);
    headers.push(...delivery.map(({ name, header }) => ({ name, header })));
  }
  return {
    checks: [alone.check, ...inDelivery.map(({ disagreements }) => disagreements.check)],
    headers,
    figures: figures.packed,
  };
}
