import type { Caller } from '../domain/callers.js';
import { groupBy } from '../domain/collections.js';
import { WEIGHTED_PLACES } from '../domain/correction.js';
import { recipientLabel } from '../domain/delivery.js';
import { Problem } from '../domain/problems.js';
import type { RunGspGroup } from '../domain/run.js';
import { abs, FACTOR_PLACES, narrow, powerOfTen, VOLUME_PLACES } from '../domain/whole.js';
import { FaultList } from '../flows/checking/check-file.js';
import { addTallies, describeDisagreement, disagreements, type Tallies, Tally } from '../flows/checking/tallies.js';
import { describeFlowFault } from '../flows/reading/record.js';
import { RECONCILIATION_CHECKS, type Reconciliation } from '../resources/analysis.js';
import type { Database } from '../store/database.js';
import { latestFiles } from '../store/files.js';
import { loadFrame } from '../store/load-run.js';
import { requireKnownRun } from '../store/visibility.js';
import { ReadBack } from './read-back.js';

type Check = Reconciliation['checks'][number];

class Outcome extends FaultList<Check['disagreements'][number]> {
  compared = 0;

  constructor(readonly description: string) {
    super();
  }

  /** `file` is where `ours` were read, if that is one file. */
  compare(file: string | null, ours: Tallies, ourName: string, theirs: Tallies, theirName: string): void {
    for (const { sums } of ours.values()) this.compared += sums.filter((sum) => sum !== undefined).length;
    for (const each of disagreements(ours, theirs)) {
      this.add({
        file,
        line: (file && each.at?.line) || null,
        message: describeDisagreement(each, ourName, theirName),
      });
    }
  }
}

/** Corrected volumes add up to the take only where the factors were computed and W is not 0. */
function againstTakes(groups: readonly RunGspGroup[], printed: Tallies): [Tallies, Tallies] {
  const [corrected, takes]: [Tallies, Tallies] = [new Map(), new Map()];
  for (const { id, corrections } of groups) {
    const subject = `GSP Group ${id}`;
    const net = printed.get(subject);
    const [ours, theirs] = [new Tally(['corrected'], net?.recordId ?? ''), new Tally(['corrected'], '')];
    for (const [i, { take, balance }] of corrections.entries()) {
      if (take === null || !balance || balance.weighted === 0n) continue;
      // The factor was rounded, which moves the sum by up to W times half a unit in its last place.
      const slack = abs(balance.weighted) / powerOfTen(WEIGHTED_PLACES + FACTOR_PLACES - VOLUME_PLACES);
      theirs.add(i + 1, 0, narrow(take), Number(slack));
      ours.add(i + 1, 0, net?.sums[2 * i + 1] ?? 0, net?.slack[2 * i + 1] ?? 0);
    }
    corrected.set(subject, ours);
    takes.set(subject, theirs);
  }
  return [corrected, takes];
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
  const outcomes = {
    files: new Outcome('Each file matches its digest, its layout and its own totals'),
    'd0400-d0397': new Outcome("Each supplier's D0400 adds up to its D0397"),
    'd0397-d0399': new Outcome('All the D0397s add up to D0399'),
    takes: new Outcome('Corrected volumes add up to the takes, where the factors were computed'),
    d0401: new Outcome("The suppliers' D0401s agree with the distributors'"),
  };
  const reader = new ReadBack(db, (file, message) => outcomes.files.add({ file: file.name, line: null, message }));
  const allSuppliers: Tallies = new Map();
  const markets: { name: string; classes: Tallies; groups: Tallies }[] = [];
  const disconnections: Record<'X' | 'R', Tallies> = { X: new Map(), R: new Map() };
  for (const own of groupBy(files, (file) => recipientLabel(file.recipient)).values()) {
    const classes = new Map<string, { name: string; tallies: Tallies }>();
    for (const file of own) {
      const { name } = file;
      const { faults, figures } = (await reader.check(file)) ?? {};
      outcomes.files.compared++;
      for (const fault of faults?.listed ?? []) {
        outcomes.files.add({
          file: name,
          line: fault.line,
          message: describeFlowFault({ ...fault, file: '', line: null }).slice(2),
        });
      }
      outcomes.files.count += (faults?.count ?? 0) - (faults?.listed.length ?? 0);
      if (!figures) continue;
      classes.set(file.flow, { name, tallies: figures.classes });
      addTallies(disconnections[file.recipient.role], figures.disconnections);
      if (file.flow === 'D0397') addTallies(allSuppliers, figures.classes);
      if (file.flow === 'D0399') markets.push({ name, classes: figures.classes, groups: figures.groups });
    }
    const [demand, units] = [classes.get('D0397'), classes.get('D0400')];
    if (demand && units)
      outcomes['d0400-d0397'].compare(demand.name, demand.tallies, 'D0397', units.tallies, units.name);
  }
  const { gspGroups } = await loadFrame(db, runNumber);
  for (const { name, classes, groups } of markets) {
    outcomes['d0397-d0399'].compare(name, classes, 'D0399', allSuppliers, 'the sum of the D0397s');
    const [corrected, takes] = againstTakes(gspGroups, groups);
    outcomes.takes.compare(name, corrected, 'D0399', takes, 'the take');
  }
  outcomes.d0401.compare(null, disconnections.X, "the supplier's file", disconnections.R, "the distributor's");
  const checks = RECONCILIATION_CHECKS.map((name): Check => {
    const { description, compared, count, listed } = outcomes[name];
    return { name, description, compared, disagreementCount: count, disagreements: listed };
  });
  return { runNumber, ok: checks.every((check) => check.disagreementCount === 0), checks };
}
