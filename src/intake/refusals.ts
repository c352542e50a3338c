import type { Logger } from 'pino';
import type { Caller } from '../resources/callers.js';
import { describeDiagnostic } from '../resources/faults.js';
import type { Problem } from '../resources/problems.js';
import { audit } from '../store/access/audit.js';
import type { Database } from '../store/postgres/database.js';
import { RunConflict } from '../store/runs/insert-run.js';
import { messageOf } from '../support/errors.js';
import { counted } from '../support/wording.js';

/** Leaves a line in the log and, if Postgres will take it, in the audit trail. */
export async function recordRefusal(
  db: Database,
  log: Pick<Logger, 'warn'>,
  caller: Caller,
  problem: Problem,
): Promise<void> {
  const { code, message, refusal } = problem;
  const runNumber = (problem instanceof RunConflict ? problem.runNumber : refusal?.runNumber) ?? null;
  const first = refusal?.errors[0];
  const cause =
    refusal && first ? `${counted(refusal.errorCount, 'fault')}; the first: ${describeDiagnostic(first)}` : message;
  log.warn({ runNumber, code, cause, keyId: caller.keyId }, 'run refused');
  await db
    .transaction((tx) =>
      audit(tx, caller, {
        action: 'run.refused',
        subject: `${runNumber ? `run ${runNumber}` : 'a run'}: ${cause}`,
        runNumber,
        details: { code, cause },
      }),
    )
    .catch((error) => log.warn(`the refusal is not in the audit trail: ${messageOf(error)}`));
}
