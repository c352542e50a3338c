import { createHash } from 'node:crypto';
import pLimit from 'p-limit';
import type { Logger } from 'pino';
import { RUN_PARTS } from '../domain/run.js';
import type { TableChange } from '../domain/standing-data.js';
import type { HashedFile, OpenFile, RunFiles } from '../inputs/source.js';
import type { StandingMode } from '../inputs/standing/check.js';
import type { Caller } from '../resources/callers.js';
import type { Checked, Passed } from '../resources/faults.js';
import { passed } from '../resources/problems.js';
import type { StandingOutcome } from '../resources/standing-data.js';
import type { Database } from '../store/postgres/database.js';
import { insertRun, type PreparedRun } from '../store/runs/insert-run.js';
import { runWithFingerprint } from '../store/runs/listing.js';
import { loadStandingData, storeStandingChanges } from '../store/standing/standing-data.js';
import type { RunInput, StandingInput } from './prepare.js';

export const HOLD_CHOICES = ['false', 'true', 'warnings'] as const;
export type Hold = (typeof HOLD_CHOICES)[number];

/** A run takes memory from the start of its check until it is stored. */
const RUNS_AT_ONCE = 2;

/** Each call runs in a thread, so that it never holds up the event loop. */
export interface IntakeThreads {
  prepareRun(input: RunInput): Promise<Checked<PreparedRun>>;
  prepareStandingChange(input: StandingInput): Promise<Checked<TableChange[]>>;
}

export interface RunRequest {
  readonly caller: Caller;
  readonly parts: RunFiles<HashedFile>;
  readonly hold: Hold;
}

export interface Accepted {
  readonly runNumber: number;
  /** False if the very same run was there already. */
  readonly isNew: boolean;
}

function fingerprintOf(parts: RunRequest['parts']): string {
  return createHash('sha256')
    .update(RUN_PARTS.map((part) => `${part}=${parts[part]?.sha256 ?? ''}`).join())
    .digest('hex');
}

/** The way in, for the API and the command line alike: check in a thread, store, then prompt the workers. */
export class Intake {
  readonly #runs = pLimit(RUNS_AT_ONCE);
  readonly #standingChanges = pLimit(1);

  constructor(
    private readonly db: Database,
    private readonly threads: IntakeThreads,
    private readonly log: Logger,
    private readonly onStored: () => void,
  ) {}

  /** Checks a run against the stored standing data, and stores it. */
  submitRun(request: RunRequest): Promise<Accepted> {
    const submittedAt = new Date();
    return this.#runs(async () => {
      // Asked first, since the standing data may have changed so that the run would no longer pass.
      const runNumber = await runWithFingerprint(this.db, fingerprintOf(request.parts));
      if (runNumber) return { runNumber, isNew: false };
      const { data } = await loadStandingData(this.db);
      const checked = await this.threads.prepareRun({ parts: request.parts, standing: data });
      return this.acceptRun(request, passed(checked), submittedAt);
    });
  }

  async acceptRun(
    { caller, parts, hold }: RunRequest,
    { value, warnings }: Passed<PreparedRun>,
    submittedAt: Date,
  ): Promise<Accepted> {
    const checkedAt = Date.now();
    const { runNumber } = value.outline.details;
    const isHeld = hold === 'true' || (hold === 'warnings' && warnings.length > 0);
    const isNew = await insertRun(this.db, value, {
      caller,
      fingerprint: fingerprintOf(parts),
      warnings,
      hold: isHeld,
      submittedAt,
    });
    this.onStored();
    if (isNew)
      this.log.info(
        { runNumber, checkMs: checkedAt - submittedAt.getTime(), storeMs: Date.now() - checkedAt },
        'run stored',
      );
    return { runNumber, isNew };
  }

  changeStandingData(caller: Caller, files: readonly OpenFile[], mode: StandingMode): Promise<StandingOutcome> {
    return this.#standingChanges(async () => {
      // It goes round again only when a change from another process has been stored meanwhile.
      for (;;) {
        const { revision, data } = await loadStandingData(this.db);
        const { value: changes, warnings } = passed(
          await this.threads.prepareStandingChange({ stored: data, files, mode }),
        );
        if (!(await storeStandingChanges(this.db, caller, mode, revision, changes))) continue;
        const tables = changes.map(({ kind, rows, added, removed }) => ({
          kind,
          rows,
          added: added.length,
          removed: removed.length,
        }));
        return { tables, warnings };
      }
    });
  }
}
