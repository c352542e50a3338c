import pLimit from 'p-limit';
import type { Logger } from 'pino';
import type { IsoDate } from '../domain/calendar.js';
import type { UsualFactors } from '../domain/correction.js';
import { type Hold, stricterHold } from '../domain/hold.js';
import type { ScreenedRun } from '../domain/screened-run.js';
import type { HashedFile, OpenFile } from '../inputs/source.js';
import type { StandingMode } from '../inputs/standing/check.js';
import type { Caller } from '../resources/callers.js';
import type { Checked, Warning } from '../resources/faults.js';
import { Problem, passed } from '../resources/problems.js';
import type { RunSettings, Sender } from '../resources/provenance.js';
import type { StandingOutcome } from '../resources/standing-data.js';
import type { Database } from '../store/postgres/database.js';
import {
  insertRun,
  type PreparedRun,
  runSentBefore,
  StandingDataMoved,
  wouldInsert,
} from '../store/runs/insert-run.js';
import { loadStandingData } from '../store/standing/standing-data.js';
import { storeUpload } from '../store/standing/uploads.js';
import { codeOf } from '../support/errors.js';
import type { Threads } from '../threads/thread-pool.js';
import { fingerprintsOf, inputOf, type SentFiles } from './fingerprints.js';
import type { prepareRun, prepareStandingChange, tryRun } from './prepare.js';
import { requireSameSender } from './same-sender.js';
import type { sortFiles } from './sort-files.js';

/** A run takes memory from the start of its check until it is stored. */
const RUNS_AT_ONCE = 2;

type IntakeThreads = Threads<{
  sortFiles: typeof sortFiles;
  prepareRun: typeof prepareRun;
  tryRun: typeof tryRun;
  prepareStandingChange: typeof prepareStandingChange;
}>;

export interface IntakeSettings {
  /** The hold of a submission that names none. */
  readonly hold: Hold;
  readonly holdAtLeast: Hold;
  readonly sender: Sender;
  readonly usualFactors: UsualFactors;
}

export interface RunRequest {
  readonly caller: Caller;
  readonly files: SentFiles;
  readonly hold: Hold | undefined;
  /** The run must bring its suppliers, BM Units and classes, whatever is stored. */
  readonly mustStandAlone?: boolean;
  /** `svaa generate` gives its own settings for the run's date, so that no service's worker can write it under others. */
  settingsOn?(date: IsoDate): RunSettings;
  /** Its check, if the caller began that while a new database was being made. Such a database has no standing data. */
  readonly check?: Promise<Checked<PreparedRun>>;
}

export interface Accepted {
  readonly runNumber: number;
  /** It is false if the very same run was there already. */
  readonly isNew: boolean;
}

/** The outcome of a dry run. If the very same run is stored already, it has only the number. */
export interface Tried {
  readonly runNumber: number;
  readonly unstored?: { readonly run: ScreenedRun; readonly warnings: readonly Warning[] };
}

function rethrowAsTooLarge(error: unknown): never {
  if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
  throw new Problem(
    'too-large',
    "The input is past the limit of this server's heap (--max-old-space-size). Nothing was stored.",
  );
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

  /** Loads the standing data, so that the next run need not wait for it. If this fails, that run loads it for itself. */
  readAhead(): void {
    loadStandingData(this.db).catch(() => {});
  }

  /** A submission may ask for more than the least hold, and never for less. */
  holdOf({ hold = this.settings.hold }: Pick<RunRequest, 'hold'>): Hold {
    return stricterHold(hold, this.settings.holdAtLeast);
  }

  async sortFiles(files: readonly HashedFile[]): Promise<SentFiles> {
    return files.length > 0 ? passed(await this.threads.run('sortFiles', files).catch(rethrowAsTooLarge)).value : [];
  }

  /** Checks a run against the stored standing data and its own, and stores both in one step. */
  submitRun(request: RunRequest): Promise<Accepted> {
    const submittedAt = new Date();
    return this.#runs(async () => {
      // It goes round again only when a change that the run must be merged with has been stored meanwhile.
      for (;;) {
        try {
          const accepted = await this.#checkAndStore(request, submittedAt);
          if (!accepted.isNew)
            await requireSameSender(this.db, accepted.runNumber, this.settings.sender, Boolean(request.settingsOn));
          return accepted;
        } catch (error) {
          if (!(error instanceof StandingDataMoved)) throw error;
        }
      }
    });
  }

  async #checkAndStore(request: RunRequest, submittedAt: Date): Promise<Accepted> {
    const { caller, files, mustStandAlone = false } = request;
    const { usualFactors } = this.settings;
    const fingerprints = fingerprintsOf(files);
    // This is asked first, since the standing data may have changed so that the run would no longer pass.
    const sentBefore = await runSentBefore(this.db, fingerprints);
    if (sentBefore) return { runNumber: sentBefore, isNew: false };

    const { data: stored, revision } = await loadStandingData(this.db);
    const check = request.check ?? this.threads.run('prepareRun', { files, stored, mustStandAlone, usualFactors });
    const { value: run, warnings } = passed(await check.catch(rethrowAsTooLarge));
    const checkedAt = Date.now();

    const { runNumber, settlementDate } = run.outline.details;
    const isNew = await insertRun(this.db, run, {
      ...fingerprints,
      caller,
      hold: this.holdOf(request),
      warnings,
      submittedAt,
      revision,
      inputs: files.map(inputOf),
      generateSettings: request.settingsOn?.(settlementDate),
    });
    const times = { checkMs: checkedAt - submittedAt.getTime(), storeMs: Date.now() - checkedAt };
    if (isNew) this.log.info({ runNumber, ...times }, 'run stored');
    this.onStored();
    return { runNumber, isNew };
  }

  /** Refuses a run just as `submitRun` would, but stores nothing. */
  tryRun(files: SentFiles): Promise<Tried> {
    return this.#runs(async () => {
      const fingerprints = fingerprintsOf(files);
      const sentBefore = await runSentBefore(this.db, fingerprints);
      if (sentBefore) {
        await requireSameSender(this.db, sentBefore, this.settings.sender, false);
        return { runNumber: sentBefore };
      }
      const { data: stored } = await loadStandingData(this.db);
      const check = this.threads.run('tryRun', { files, stored, usualFactors: this.settings.usualFactors });
      const { value, warnings } = passed(await check.catch(rethrowAsTooLarge));
      const { runNumber } = value.outline.details;
      const isNew = await wouldInsert(this.db, value, fingerprints);
      return { runNumber, unstored: isNew ? { run: value.forScreening, warnings } : undefined };
    });
  }

  changeStandingData(caller: Caller, files: readonly OpenFile[], mode: StandingMode): Promise<StandingOutcome> {
    return this.#standingChanges(async () => {
      // It goes round again only when a change from another process has been stored meanwhile.
      for (;;) {
        const { revision, data } = await loadStandingData(this.db);
        const { value: changes, warnings } = passed(
          await this.threads.run('prepareStandingChange', { stored: data, files, mode }).catch(rethrowAsTooLarge),
        );
        if (!(await this.db.transaction((tx) => storeUpload(tx, caller, mode, revision, changes)))) continue;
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
