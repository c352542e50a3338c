import { setPriority } from 'node:os';
import { Piscina } from 'piscina';
import { packageFile } from './package-file.js';

const BELOW_THE_API = 10;

/** `file` is one that tools/build.mjs bundles: a thread runs that, also when this module is run from source. */
export function threadPool(file: string, options: ConstructorParameters<typeof Piscina>[0]): Piscina {
  const filename = packageFile(`dist/${file}`).href;
  // Piscina would load it with `require`, and Node 20 aborts the process if a thread is ended in the middle of that.
  const execArgv = ['--no-experimental-require-module'];
  // A thread that waits in Atomics never collects its garbage.
  const pool = new Piscina({ filename, execArgv, atomics: 'disabled', recordTiming: false, ...options });
  // A thread that dies is replaced, and the task that it had is rejected.
  return pool.on('error', () => {});
}

/** Called in a thread, so that a poller's request never queues for a core. Only Linux has a priority for each thread. */
export function giveWayToRequests(): void {
  try {
    if (process.platform === 'linux') setPriority(BELOW_THE_API);
  } catch {
    // The process has a lower priority already.
  }
}
