import { MessageChannel } from 'node:worker_threads';
import type { Logger } from 'pino';
import type { Piscina } from 'piscina';
import type { RunOutline } from '../domain/run.js';
import type { TableChange } from '../domain/standing-data.js';
import type { RunInput, StandingInput } from '../intake/prepare.js';
import type { FileOrder, Made } from '../jobs/generate-thread.js';
import type { ScreeningOrder } from '../jobs/summary-thread.js';
import type { Checked } from '../resources/faults.js';
import { Problem } from '../resources/problems.js';
import type { Screening } from '../resources/screening.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import type { IncomingRun } from '../store/runs/insert-run.js';
import type { EncodedSummary } from '../store/runs/summaries.js';
import { codeOf, messageOf } from '../support/errors.js';
import { threadPool } from '../support/thread-pool.js';
import type { DraftOrder } from './drafts.js';
import { incomingRun } from './incoming-run.js';
import type { WriteOrder } from './write-files.js';

/** One renders while the other waits for Postgres. */
export const JOBS_PER_THREAD = 2;
/** Far more, so that an upload's check never queues behind jobs that are only waiting. Callers bound their own tasks. */
const TASKS_PER_THREAD = 32;

function asTooLarge(error: unknown): never {
  if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
  throw new Problem(
    'too-large',
    "The input is past the limit of this server's heap (--max-old-space-size). Nothing was stored.",
  );
}

/** Parsing and rendering run here, so that they use every core and never hold up the event loop. */
export class WorkThreads {
  /** Where files are also written as they are made. */
  drafts: DraftOrder | undefined;
  readonly #pool: Piscina;
  #isClosed = false;

  constructor(readonly count: number) {
    this.#pool = threadPool('service/work-thread.js', {
      minThreads: count,
      maxThreads: count,
      concurrentTasksPerWorker: TASKS_PER_THREAD,
    });
  }

  /** A task goes to the thread that has fewest, so each gets one. It gives the count of files that each made. */
  async rehearse(log: Logger): Promise<number[]> {
    const tasks = Array.from({ length: this.count }, () => this.#pool.run(null, { name: 'rehearse' }));
    return Promise.all(tasks).catch((error) => {
      if (!this.#isClosed) log.warn(`the first run may be slower: ${messageOf(error)}`);
      return [];
    });
  }

  prepareRun(input: RunInput): IncomingRun {
    const { port1, port2: port } = new MessageChannel();
    const task = this.#pool.run({ ...input, port }, { name: 'prepareRun', transferList: [port] });
    return incomingRun(port1, task.catch(asTooLarge));
  }

  prepareStandingChange(input: StandingInput): Promise<Checked<TableChange[]>> {
    return this.#pool.run(input, { name: 'prepareStandingChange' }).catch(asTooLarge);
  }

  makeFiles(order: FileOrder): Promise<Made> {
    return this.#pool.run({ ...order, drafts: this.drafts }, { name: 'makeFiles' });
  }

  screenRun(order: ScreeningOrder): Promise<Screening> {
    return this.#pool.run(order, { name: 'screenRun' });
  }

  summariseRun(order: { database: DatabaseAddress; outline: RunOutline }): Promise<EncodedSummary> {
    return this.#pool.run(order, { name: 'summariseRun' });
  }

  writeFiles(order: WriteOrder): Promise<void> {
    return this.#pool.run(order, { name: 'writeFiles' });
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#pool.destroy();
  }
}
