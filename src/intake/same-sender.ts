import type { Sender } from '../resources/provenance.js';
import type { Session } from '../store/postgres/database.js';
import { RunConflict } from '../store/runs/insert-run.js';
import { isFromGenerate } from '../store/runs/listing.js';
import { senderOfRun } from '../store/runs/provenance.js';

/**
 * A stored run answers for the same bytes sent again. But a test run of `svaa generate` must not answer for a live one,
 * nor a live run for that command's. A service's own runs always do, so that a changed setting breaks no retry.
 */
export async function requireSameSender(
  db: Session,
  runNumber: number,
  own: Sender,
  isForGenerate: boolean,
): Promise<void> {
  if (!isForGenerate && !(await isFromGenerate(db, runNumber))) return;
  const stored = await senderOfRun(db, runNumber);
  if (!stored || (stored.senderId === own.senderId && stored.testFlag === own.testFlag)) return;
  const describe = ({ senderId, testFlag }: Sender): string => `from ${senderId}, marked ${testFlag}`;
  throw new RunConflict(
    runNumber,
    `is already stored with files ${describe(stored)}, and not ${describe(own)}. Give it another number.`,
  );
}
