import type { RunName } from '../../domain/current-run.js';
import type { HoldFlags } from '../../domain/hold.js';
import { allows, type RunAction, type RunState, TRANSITIONS, whyNot } from '../../domain/run-states.js';
import type { Caller } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import type { Verdict } from '../../resources/screening.js';
import { audit } from '../access/audit.js';
import { withLongSilence } from '../postgres/connections.js';
import { addToCounter } from '../postgres/counters.js';
import { sql, type Transaction } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';

export interface LockedRun extends RunName, HoldFlags {
  readonly state: RunState;
  readonly hasWarnings: boolean;
  readonly verdict: Verdict;
  readonly submittedAt: Date;
  readonly isArchived: boolean;
}

/** Every change to a run, its jobs or its files' standing takes this lock first, so no two can interleave. */
export async function lockRun(tx: Transaction, runNumber: number): Promise<LockedRun | undefined> {
  const [run] = await tx.rows<LockedRun>(
    sql`SELECT run_number AS "runNumber", to_char(settlement_date, 'YYYY-MM-DD') AS "settlementDate",
          settlement_code AS "settlementCode", state::text, hold, hold_if_suspect AS "holdIfSuspect", verdict::text,
          jsonb_array_length(warnings) > 0 AS "hasWarnings", submitted_at AS "submittedAt", archived_at IS NOT NULL AS "isArchived"
        FROM runs WHERE run_number = ${runNumber} FOR NO KEY UPDATE`,
  );
  return run;
}

/** What goes with a change of state. */
export interface Change {
  readonly data?: Prisma.RunUpdateInput;
  /** It follows the run's number in the audit trail's line for people. */
  readonly remark?: string;
  readonly details?: Prisma.InputJsonObject;
}

export function requireAllowed({ runNumber, state }: Pick<LockedRun, 'runNumber' | 'state'>, action: RunAction): void {
  if (!allows(state, action)) throw new Problem('wrong-state', whyNot(runNumber, state, action));
}

/** The one way in which a run's state changes. */
export async function changeState(
  tx: Transaction,
  run: LockedRun,
  action: RunAction,
  caller: Caller,
  { data, remark, details }: Change = {},
): Promise<LockedRun> {
  const { runNumber } = run;
  requireAllowed(run, action);
  const { to, participle } = TRANSITIONS[action];
  const where = { runNumber };
  if (to === null) await withLongSilence(tx.client, () => tx.prisma.run.deleteMany({ where }));
  else await tx.prisma.run.updateMany({ where, data: { ...data, state: to } });
  if (to === 'failed') await addToCounter(tx, 'runs_failed', 1);
  if (participle !== 'started')
    await audit(tx, caller, {
      action: `run.${participle}`,
      subject: `run ${runNumber}${remark ? `: ${remark}` : ''}`,
      runNumber,
      details,
    });
  return { ...run, state: to ?? run.state };
}
