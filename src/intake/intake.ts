import pLimit from 'p-limit';
import type { Logger } from 'pino';
import type { UsualFactors } from '../domain/correction.js';
import { RUN_PARTS } from '../domain/run.js';
import type { Hold } from '../domain/run-states.js';
import type { TableChange } from '../domain/standing-data.js';
import type { SentAs } from '../inputs/bundle/names.js';
import type { SentFile } from '../inputs/bundle/sources.js';
import type { HashedFile, OpenFile } from '../inputs/source.js';
import type { StandingMode } from '../inputs/standing/check.js';
import type { Caller } from '../resources/callers.js';
import type { Checked } from '../resources/faults.js';
import { describeFinding } from '../resources/faults.js';
import type { Problem } from '../resources/problems.js';
import { passed } from '../resources/problems.js';
import type { StandingOutcome } from '../resources/standing-data.js';
import { audit } from '../store/access/audit.js';
import type { Database } from '../store/postgres/database.js';
import type { Fingerprints, IncomingRun } from '../store/runs/insert-run.js';
import { insertRun, requireSameStandingData, runSentBefore, StandingDataMoved } from '../store/runs/insert-run.js';
import { loadStandingData, storeStandingChanges } from '../store/standing/standing-data.js';
import { sha256Of } from '../support/digest.js';
import { messageOf } from '../support/errors.js';
import { counted } from '../support/wording.js';
import type { RunInput, StandingInput } from './prepare.js';

/** A run takes memory from the start of its check until it is stored. */
const RUNS_AT_ONCE = 2;

/** Each call runs in a thread, so that it never holds up the event loop. */
export interface IntakeThreads {
  prepareRun(input: RunInput): IncomingRun;
  prepareStandingChange(input: StandingInput): Promise<Checked<TableChange[]>>;
}

export interface IntakeSettings {
  /** For a submission that names none. */
  readonly hold: Hold;
  readonly usualFactors: UsualFactors;
}

export interface RunRequest {
  readonly caller: Caller;
  readonly files: readonly (SentFile & HashedFile)[];
  readonly hold: Hold | undefined;
}

export interface Accepted {
  readonly runNumber: number;
  /** False if the very same run was there already. */
  readonly isNew: boolean;
}

function fingerprintsOf(files: RunRequest['files']): Fingerprints {
  const digestsOf = (as: SentAs): string[] => files.filter((file) => file.as === as).map(({ sha256 }) => sha256);
  const standing = digestsOf('standing').sort();
  return {
    // A run that the first release stored is known by this.
    fingerprint: sha256Of([...RUN_PARTS.map((part) => `${part}=${digestsOf(part)}`), ...digestsOf('bundle')].join()),
    standingFingerprint: standing.length > 0 ? sha256Of(standing.join()) : null,
  };
}

/** The way in, for the API and the command line alike: check in a thread, store, then prompt the workers. */
export class Intake {
  readonly #runs = pLimit(RUNS_AT_ONCE);
  readonly #standingChanges = pLimit(1);

  constructor(
    private readonly db: Database,
    private readonly threads: IntakeThreads,
    readonly settings: IntakeSettings,
    private readonly log: Logger,
    private readonly onStored: () => void,
  ) {}

  /** So that the next run need not wait for the standing data. If this fails, that run reads it for itself. */
  readAhead(): void {
    loadStandingData(this.db).catch(() => {});
  }

  /** Checks a run against the stored standing data and its own, and stores both in one step. */
  submitRun(request: RunRequest): Promise<Accepted> {
    const submittedAt = new Date();
    return this.#runs(async () => {
      // It goes round again only when a change that it must be merged with has been stored meanwhile.
      for (;;) {
        // Asked first, since the standing data may have changed so that the run would no longer pass.
        const runNumber = await runSentBefore(this.db, fingerprintsOf(request.files));
        if (runNumber) return { runNumber, isNew: false };
        const { data, revision } = await loadStandingData(this.db);
        const incoming = this.threads.prepareRun({
          files: request.files,
          stored: data,
          usualFactors: this.settings.usualFactors,
        });
        try {
          return await this.acceptRun(request, incoming, submittedAt, revision);
        } catch (error) {
          if (!(error instanceof StandingDataMoved)) throw error;
        }
      }
    });
  }

  /** `revision` is that of the standing data that the run's changes were worked out against. */
  async acceptRun(
    { caller, files, hold = this.settings.hold }: RunRequest,
    incoming: IncomingRun,
    submittedAt: Date,
    revision = 0n,
  ): Promise<Accepted> {
    const checkedAt = incoming.checked.then(Date.now, Date.now);
    const submission = { caller, ...fingerprintsOf(files), hold, submittedAt, revision };
    const isNew = await insertRun(this.db, incoming, submission);
    const { outline } = passed(await incoming.checked).value;
    const { runNumber } = outline.details;
    if (!isNew) await requireSameStandingData(this.db, outline);
    else
      this.log.info(
        { runNumber, checkMs: (await checkedAt) - submittedAt.getTime(), storeMs: Date.now() - (await checkedAt) },
        'run stored',
      );
    this.onStored();
    return { runNumber, isNew };
  }

  /** Leaves a line in the log and, if Postgres will take it, in the audit trail. */
  async recordRefusal(caller: Caller, { code, message, refusal }: Problem): Promise<void> {
    const [runNumber, first] = [
      refusal?.runNumber ?? (Number(/^Run (\d+)/.exec(message)?.[1]) || null),
      refusal?.errors[0],
    ];
    const cause =
      refusal && first ? `${counted(refusal.errorCount, 'fault')}; the first: ${describeFinding(first)}` : message;
    this.log.warn({ runNumber, code, cause, keyId: caller.keyId }, 'run refused');
    await this.db
      .transaction((tx) =>
        audit(tx, caller, 'run.refused', `${runNumber ? `run ${runNumber}` : 'a run'}: ${cause}`, runNumber),
      )
      .catch((error) => this.log.warn(`the refusal is not in the audit trail: ${messageOf(error)}`));
  }

  changeStandingData(caller: Caller, files: readonly OpenFile[], mode: StandingMode): Promise<StandingOutcome> {
    return this.#standingChanges(async () => {
      // It goes round again only when a change from another process has been stored meanwhile.
      for (;;) {
        const { revision, data } = await loadStandingData(this.db);
        const { value: changes, warnings } = passed(
          await this.threads.prepareStandingChange({ stored: data, files, mode }),
        );
        if (!(await this.db.transaction((tx) => storeStandingChanges(tx, caller, mode, revision, changes)))) continue;
        this.readAhead();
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
