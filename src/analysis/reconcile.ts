import { FLOWS } from '../catalogue.js';
import { recipientLabel } from '../domain/addressee.js';
import { asReadFile, deliveryChecksOf, FaultList } from '../flows/checking/check-file.js';
import type { Outcome, ReadFile } from '../flows/checking/checks.js';
import { reportTestFile, testFilesAmongLive } from '../flows/checking/facts.js';
import { FileChecker } from '../flows/checking/shared-body.js';
import type { FlowFault, Report } from '../flows/reading/record.js';
import { describeFlowFault } from '../flows/reading/record.js';
import type { Reconciliation } from '../resources/analysis.js';
import type { Caller } from '../resources/callers.js';
import type { FlowFile } from '../resources/files.js';
import { Problem } from '../resources/problems.js';
import { requireKnownRun } from '../store/access/visibility.js';
import type { StoredContent } from '../store/delivery/content.js';
import { sectionCache } from '../store/delivery/content.js';
import { latestFiles } from '../store/delivery/files.js';
import { openContents } from '../store/delivery/open-content.js';
import type { Database } from '../store/postgres/database.js';
import { loadFrame } from '../store/runs/outline.js';
import { groupBy, sortedBy } from '../support/collections.js';
import { readBack } from './read-back.js';

type Check = Reconciliation['checks'][number];

/** The first release listed these, and a program may count on their places. */
const FIRST_LISTED = ['files', 'd0400-d0397', 'd0397-d0399', 'takes', 'd0401'];

class Disagreements extends FaultList<Check['disagreements'][number]> implements Outcome {
  compared = 0;

  constructor(private readonly of: Pick<Check, 'name' | 'description'>) {
    super();
  }

  in(file: Pick<ReadFile, 'name'> | null): Report {
    return (at, message) => this.add({ file: file?.name ?? null, line: (file && at?.line) || null, message });
  }

  addFault(fault: FlowFault): void {
    this.add({
      file: fault.file,
      line: fault.line,
      message: describeFlowFault({ ...fault, file: '', line: null }).slice(2),
    });
  }

  get check(): Check {
    const { name, description } = this.of;
    return { name, description, compared: this.compared, disagreementCount: this.count, disagreements: this.listed };
  }
}

type Delivery = readonly StoredContent[];

/** Each recipient's files together. The next recipient's are fetched meanwhile. */
async function* deliveriesOf(db: Database, files: readonly FlowFile[]): AsyncGenerator<Delivery> {
  // Its own, so that every section is read from where it is stored.
  const cache = sectionCache();
  let previous: Delivery | undefined;
  for (const own of groupBy(files, (file) => recipientLabel(file.recipient)).values()) {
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
    for (const fault of checked.faults.listed) findings.addFault(fault);
    findings.count += checked.faults.count - checked.faults.listed.length;
    const whole = asReadFile(checked);
    if (whole) read.push(whole);
  }
  return read;
}

/** Whether a run's stored files agree with each other and with the takes. Of a reissued file, the latest is read. */
export async function reconcile(db: Database, caller: Caller, runNumber: number): Promise<Reconciliation> {
  const state = await requireKnownRun(db, caller, runNumber);
  const files = await latestFiles(db, caller, runNumber);
  if (files.length === 0)
    throw new Problem(
      'wrong-state',
      `Run ${runNumber} is ${state}; only a held, published or withdrawn run has files.`,
    );
  const { gspGroups } = await loadFrame(db, runNumber);
  const alone = new Disagreements({
    name: 'files',
    description: 'Each file matches its digest, its layout and its own totals',
  });
  const inDelivery = deliveryChecksOf(FLOWS).map((each) => ({ ...each, findings: new Disagreements(each) }));
  const inRun = FLOWS.flows
    .flatMap(({ checks }) => checks.inRun ?? [])
    .map((each) => {
      const findings = new Disagreements(each);
      return { findings, ...each.start(findings, gspGroups) };
    });
  const checker = new FileChecker();
  const headers: Pick<ReadFile, 'name' | 'header'>[] = [];
  for await (const own of deliveriesOf(db, files)) {
    const delivery = await readDelivery(own, checker, alone);
    for (const { check, findings } of inDelivery) check(delivery, findings);
    for (const file of delivery) for (const { add } of inRun) add(file);
    headers.push(...delivery.map(({ name, header }) => ({ name, header })));
  }
  for (const { end } of inRun) end?.();
  for (const file of testFilesAmongLive(headers)) reportTestFile(file.header, alone.in(file));
  const all = [alone, ...[...inDelivery, ...inRun].map(({ findings }) => findings)].map(({ check }) => check);
  const checks = sortedBy(all, ({ name }) => (FIRST_LISTED.includes(name) ? FIRST_LISTED.indexOf(name) : all.length));
  return { runNumber, ok: checks.every((check) => check.disagreementCount === 0), checks };
}
