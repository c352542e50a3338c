import { FLOWS } from '../../catalogue.js';
import { asReadFile, deliveryChecksOf } from '../../flows/checking/check-file.js';
import type { ReadFile } from '../../flows/checking/checks.js';
import { type PackedRunFigures, RunFigures } from '../../flows/checking/run-figures.js';
import { FileChecker } from '../../flows/checking/shared-body.js';
import type { Caller } from '../../resources/callers.js';
import type { FlowFile } from '../../resources/files.js';
import type { StoredContent } from '../../store/delivery/content.js';
import { sectionCache } from '../../store/delivery/content.js';
import { openContents } from '../../store/delivery/open-content.js';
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
async function* deliveriesOf(db: Database, share: Share): AsyncGenerator<Delivery> {
  // Its own, so that every section is read from where it is stored.
  const cache = sectionCache();
  let previous: Delivery | undefined;
  for (const own of share) {
    const opening = openContents(db, own, cache);
    // Its failure is heard when its turn comes.
    opening.catch(() => {});
    if (previous) yield previous;
    previous = await opening;
  }
  if (previous) yield previous;
}

async function readDelivery(delivery: Delivery, checker: FileChecker, findings: Disagreements): Promise<ReadFile[]> {
  const read: ReadFile[] = [];
  for (const stored of delivery) {
    const checked = await readBack(stored, checker, (message) => findings.in(stored.file)(null, message));
    findings.compared++;
    findings.addFaults(checked.faults);
    const whole = asReadFile(checked);
    if (whole) read.push(whole);
  }
  return read;
}

/** Checks each file alone and each recipient's together, and keeps what the checks of the whole run need. */
export async function readShare(db: Database, _: Caller, share: Share): Promise<ReadShare> {
  const alone = new Disagreements(EACH_FILE);
  const inDelivery = deliveryChecksOf(FLOWS).map((each) => ({ ...each, findings: new Disagreements(each) }));
  const [checker, figures] = [new FileChecker(), new RunFigures()];
  const headers: Pick<ReadFile, 'name' | 'header'>[] = [];
  for await (const own of deliveriesOf(db, share)) {
    const delivery = await readDelivery(own, checker, alone);
    for (const { check, findings } of inDelivery) check(delivery, findings);
    for (const file of delivery) figures.addFile(file, FLOWS.get(file.header.flow).checks);
    headers.push(...delivery.map(({ name, header }) => ({ name, header })));
  }
  return {
    checks: [alone.check, ...inDelivery.map(({ findings }) => findings.check)],
    headers,
    figures: figures.packed,
  };
}
