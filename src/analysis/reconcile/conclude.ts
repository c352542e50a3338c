import { FLOWS } from '../../catalogue.js';
import { reportTestFile, testFilesAmongLive } from '../../flows/checking/facts.js';
import { RunFigures } from '../../flows/checking/run-figures.js';
import type { Reconciliation } from '../../resources/analysis.js';
import type { Caller } from '../../resources/callers.js';
import type { Database } from '../../store/postgres/database.js';
import { loadOutline } from '../../store/runs/outline.js';
import { getOrAdd, sortedBy } from '../../support/collections.js';
import { type Check, Disagreements } from './disagreements.js';
import { EACH_FILE, type ReadShare } from './share.js';

/** Release 1.0 listed these, and a program may count on their places. */
const FIRST_LISTED = ['files', 'd0400-d0397', 'd0397-d0399', 'takes', 'd0401'];

/** Puts the shares' disagreements together, and adds those of the whole run. */
export async function concludeReconciliation(
  db: Database,
  _: Caller,
  { runNumber, shares }: { readonly runNumber: number; readonly shares: readonly ReadShare[] },
): Promise<Reconciliation> {
  const byName = new Map<string, Disagreements>();
  const disagreementsOf = (check: Pick<Check, 'name' | 'description'>): Disagreements =>
    getOrAdd(byName, check.name, () => new Disagreements(check));
  for (const check of shares.flatMap(({ checks }) => checks)) disagreementsOf(check).addCheck(check);
  for (const file of testFilesAmongLive(shares.flatMap(({ headers }) => headers)))
    reportTestFile(file.header, disagreementsOf(EACH_FILE).in(file));

  const { gspGroups } = await loadOutline(db, runNumber);
  const figures = new RunFigures();
  for (const share of shares) figures.addPacked(share.figures);
  for (const each of FLOWS.flows.flatMap(({ checks }) => checks.inRun ?? []))
    each.check(figures, disagreementsOf(each), gspGroups);

  const checks = sortedBy(
    [...byName.values()].map(({ check }) => check),
    ({ name }) => (FIRST_LISTED.includes(name) ? FIRST_LISTED.indexOf(name) : byName.size),
  );
  return { runNumber, ok: checks.every((check) => check.disagreementCount === 0), checks };
}
