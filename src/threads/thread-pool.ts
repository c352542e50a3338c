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
    // A thread that dies is replaced, and the task that it had is rejected.
    this.#pool.on('error', () => {});
  }

  run<Name extends keyof Of>(name: Name, input: Parameters<Of[Name]>[0]): Promise<Awaited<ReturnType<Of[Name]>>> {
    return this.#call(name, input);
  }

  /** The output of a task that gives it to `sendPieces`, with the `port` that this adds to its input. The `moved` buffers of the input are not copied, and are empty here afterwards. */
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
    const outcome: Outcome<Result> = await this.#pool.run({ name, input }, { transferList });
    if ('error' in outcome) throw revived(outcome.error);
    return outcome.result;
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }
}
