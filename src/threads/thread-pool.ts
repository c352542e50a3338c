import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { packageFile } from '../support/package-file.js';
import { withoutUnhandledRejection } from '../support/promises.js';
import { revived } from './carried-error.js';
import { receivePieces } from './piece-channel.js';
import type { Outcome, Tasks } from './serve-tasks.js';

/** A pool that offers at least these tasks. Code that only calls some takes this, and need not know the pool's others. */
export interface Threads<Of extends Tasks> {
  run<Name extends keyof Of>(name: Name, input: Parameters<Of[Name]>[0]): Promise<Awaited<ReturnType<Of[Name]>>>;
}

/** The one way to call into a thread. A task's error is thrown here with its code, and a `Problem` stays one. */
export class ThreadPool<Of extends Tasks> implements Threads<Of> {
  readonly #pool: Piscina;
  /** Each of these fails a call that has not ended. */
  readonly #rejecters = new Set<(cause: unknown) => void>();

  /** `file` is one that tools/build.mjs bundles. A thread runs that, also when this module is run from source. */
  constructor(file: string, options: ConstructorParameters<typeof Piscina>[0]) {
    this.#pool = new Piscina({
      filename: packageFile(`dist/${file}`).href,
      // Piscina would load it with `require`, and Node 20 aborts the process if a thread is ended in the middle of that.
      execArgv: ['--no-experimental-require-module'],
      // A thread that waits in Atomics never collects its garbage.
      atomics: 'disabled',
      recordTiming: false,
      ...options,
    });
    this.#pool.on('error', (error) => this.#failStranded(error));
  }

  /** Piscina rejects the task of a thread that dies, but if that leaves it no thread, those in its queue wait for ever. */
  #failStranded(cause: unknown): void {
    if (this.#pool.threads.length > 0 || this.#pool.queueSize === 0) return;
    for (const reject of this.#rejecters) reject(cause);
    // This empties the queue. The next call starts a new thread.
    void this.#pool.destroy();
  }

  run<Name extends keyof Of>(name: Name, input: Parameters<Of[Name]>[0]): Promise<Awaited<ReturnType<Of[Name]>>> {
    return this.#call(name, input);
  }

  /**
   * The output of a task that gives it to `sendPieces`, with the `port` that this adds to its input. The `moved`
   * buffers of the input are not copied, and are empty here afterwards.
   */
  async *stream<Name extends keyof Of>(
    name: Name,
    input: Omit<Parameters<Of[Name]>[0], 'port'>,
    moved: readonly ArrayBuffer[] = [],
  ): AsyncGenerator<Uint8Array> {
    const { port1: ours, port2: port } = new MessageChannel();
    const outcome = withoutUnhandledRejection(this.#call(name, { ...input, port }, [port, ...moved]));
    // A task that never reached its thread has not closed its port.
    outcome.catch(() => port.close());
    yield* receivePieces(ours);
    await outcome;
  }

  async #call<Result>(
    name: keyof Of,
    input: unknown,
    transferList: (MessagePort | ArrayBuffer)[] = [],
  ): Promise<Result> {
    const outcome = await new Promise<Outcome<Result>>((resolve, reject) => {
      this.#rejecters.add(reject);
      this.#pool
        .run({ name, input }, { transferList })
        .then(resolve, (error) => {
          reject(error);
          this.#failStranded(error);
        })
        .finally(() => this.#rejecters.delete(reject));
    });
    if ('error' in outcome) throw revived(outcome.error);
    return outcome.result;
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }
}
