import { Piscina } from 'piscina';
import { packageFile } from '../support/package-file.js';
import { revived } from './carried-error.js';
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

  async run<Name extends keyof Of>(name: Name, input: Parameters<Of[Name]>[0]): Promise<Awaited<ReturnType<Of[Name]>>> {
    const outcome: Outcome<Awaited<ReturnType<Of[Name]>>> = await this.#pool.run({ name, input });
    if ('error' in outcome) throw revived(outcome.error);
    return outcome.result;
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }
}
