import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import type { RunOutline } from '../domain/run.js';
import type { TableChange } from '../domain/standing-data.js';
import type { FirstPart, RunInput, StandingInput } from '../intake/prepare.js';
import type { FileOrder, Made } from '../jobs/generate-thread.js';
import type { ScreeningOrder } from '../jobs/summary-thread.js';
import type { Checked } from '../resources/faults.js';
import { Problem } from '../resources/problems.js';
import type { Screening } from '../resources/screening.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import type { EncodedTables, EncodedVolumes, PreparedRun } from '../store/runs/insert-run.js';
import type { EncodedSummary } from '../store/runs/summaries.js';
import { codeOf } from '../support/errors.js';
import { threadPool } from '../support/thread-pool.js';
import type { DraftOrder } from './drafts.js';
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

/** The one message that a task sends to a port, unless the task fails first. */
function messageAt<Message>(port: MessagePort, task: Promise<unknown>): Promise<Message> {
  return new Promise<Message>((resolve, reject) => {
    port.once('message', resolve).once('messageerror', reject);
    task.catch(reject);
  }).finally(() => port.close());
}

/** Parsing and rendering run here, so that they use every core and never hold up the event loop. */
export class WorkThreads {
  /** Where files are also written as they are made. */
  drafts: DraftOrder | undefined;
  readonly #pool: Piscina;

  constructor(readonly count: number) {
    this.#pool = threadPool('service/work-thread.js', {
      minThreads: count,
      maxThreads: count,
      concurrentTasksPerWorker: TASKS_PER_THREAD,
    });
  }

  async prepareRun(input: RunInput): Promise<Checked<PreparedRun>> {
    const [first, second] = [new MessageChannel(), new MessageChannel()];
    const [checkPort, tablesPort] = [first.port2, second.port2];
    const volumes: Promise<EncodedVolumes> = this.#pool
      .run({ ...input, checkPort, tablesPort }, { name: 'prepareRun', transferList: [checkPort, tablesPort] })
      .catch(asTooLarge);
    const tables = messageAt<EncodedTables>(second.port1, volumes);
    // Its failure is heard when it is stored, if it ever is.
    tables.catch(() => {});
    const checked = await messageAt<Checked<FirstPart>>(first.port1, volumes);
    if (!checked.refusal) return { ...checked, value: { ...checked.value, tables, volumes } };
    second.port1.close();
    return checked;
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
    return this.#pool.destroy();
  }
}
