// Other runs may have been published or withdrawn while a run was held, so it is screened again before it is released.

import type { Caller } from '../resources/callers.js';
import { NewFindings } from '../resources/problems.js';
import type { Run } from '../resources/runs.js';
import type { Screening, ScreeningFinding } from '../resources/screening.js';
import { audit } from '../store/access/audit.js';
import { causeOf, isOutage } from '../store/postgres/failures.js';
import { getRun } from '../store/runs/listing.js';
import { releaseLockedRun, withRun } from '../store/runs/operator-actions.js';
import { getScreening, recordScreening } from '../store/runs/screenings.js';
import { requireAllowed } from '../store/runs/transitions.js';
import type { ScreeningContext } from './context.js';
import { lockAndCheckHistory, type Screened, screenNow } from './screen.js';

/** Findings of these kinds say only in their message which run or which rows they are about. */
const KNOWN_BY_MESSAGE = ['order', 'standing-data'];

/** Any other finding's figures move with its comparators, so it is known by the part of the market that it is about. */
const subjectOf = ({ code, supplier, gspGroup, bmUnit, segment, measure, message }: ScreeningFinding): string =>
  [code, supplier, gspGroup, bmUnit, segment, measure, KNOWN_BY_MESSAGE.includes(code) && message].join();

/** What the operator cannot have known from the earlier screening, if there is anything. */
function newsOf(runNumber: number, before: Screening, now: Screening): NewFindings | undefined {
  const known = new Set(before.findings.map(subjectOf));
  const findings = now.findings.filter((finding) => !known.has(subjectOf(finding)));
  const news =
    findings.map(({ message }) => message).join(' ') ||
    (now.findingCount > before.findingCount && 'There are more findings than can be listed.') ||
    (now.error && !before.error && `Screening failed: ${now.error}.`);
  if (!news) return undefined;
  return new NewFindings(
    `Run ${runNumber} was screened again, and is still held. ${news} To publish it all the same, release it again.`,
    findings,
  );
}

async function screenAgain(context: ScreeningContext, run: Run): Promise<Screened> {
  try {
    return await screenNow(context, run);
  } catch (error) {
    if (isOutage(error)) throw error;
    context.log.error({ err: error, runNumber: run.runNumber }, 'screening failed');
    return { screening: { ...(await getScreening(context.db, run.runNumber)), error: causeOf(error) } };
  }
}

export async function releaseRun(
  context: ScreeningContext,
  caller: Caller,
  runNumber: number,
  reason?: string,
): Promise<Run> {
  const { db, holdAtLeast } = context;
  // It goes round again only when the run's history has changed meanwhile, or another run has taken its number.
  for (;;) {
    const held = await getRun(db, runNumber);
    requireAllowed(held, 'release');
    const found = await screenAgain(context, held);
    const outcome = await withRun(db, runNumber, async (tx, locked) => {
      requireAllowed(locked, 'release');
      if (
        locked.submittedAt.toISOString() !== held.submittedAt ||
        !(await lockAndCheckHistory(context, tx, locked, found))
      )
        return undefined;
      const news = newsOf(runNumber, await getScreening(tx, runNumber), found.screening);
      const run = await recordScreening(tx, locked, found.screening);
      if (!news || holdAtLeast === 'false') return releaseLockedRun(tx, run, caller, reason);
      const details = { verdict: run.verdict, findingCount: found.screening.findingCount, reason: reason ?? null };
      await audit(tx, caller, {
        action: 'run.release-stopped',
        subject: `run ${runNumber}: screening found something new`,
        runNumber,
        details,
      });
      // It is thrown only after the commit, so that the findings are stored, and stop no second release.
      return news;
    });
    if (outcome instanceof NewFindings) throw outcome;
    if (outcome) return outcome;
  }
}
