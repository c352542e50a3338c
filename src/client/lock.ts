import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../support/errors.js';

/** A holder touches its lock several times in this long, so one that is older was left by a process that was killed. */
const STALE_AFTER_MS = 10_000;
const TOUCH_EVERY_MS = 2000;
const TRY_EVERY_MS = 100;

const ignoreSignal = (): void => {};

export interface LockOptions {
  /** However short this is, the wait is long enough for a killed holder's lock to go stale. */
  readonly patienceMs?: number;
  readonly signal?: AbortSignal;
  /** Called once, if the lock is not free. */
  onWait?(): void;
  /** Called if this process stood still for so long that another took the lock over. */
  onLost?(error: Error): void;
}

/** Takes the lock at this path, which is a folder while it is held, and gives the function that releases it. */
export async function acquireLock(path: string, options: LockOptions = {}): Promise<() => Promise<void>> {
  const { patienceMs = 0, signal, onWait, onLost } = options;
  // Loading the package adds signal handlers to the process, which a program that only reads flows should not get.
  const { default: lockfile } = await import('proper-lockfile');
  // One of them ends the process at a limit on file size, unless the signal has another listener. Node gives an error.
  if (!process.listeners('SIGXFSZ').includes(ignoreSignal)) process.on('SIGXFSZ', ignoreSignal);
  const deadline = Date.now() + Math.max(patienceMs, STALE_AFTER_MS + TOUCH_EVERY_MS);
  let isLost = false;
  function onCompromised(): void {
    isLost = true;
    onLost?.(new Error(`This pull has lost its lock, ${path}, and stops so that no file comes twice. Run it again.`));
  }
  const settings = {
    lockfilePath: path,
    realpath: false,
    stale: STALE_AFTER_MS,
    update: TOUCH_EVERY_MS,
    onCompromised,
  };
  for (let attempt = 1; ; attempt++) {
    try {
      const release = await lockfile.lock(path, settings);
      return async () => (isLost ? undefined : release());
    } catch (error) {
      if (codeOf(error) !== 'ELOCKED') throw error;
    }
    if (Date.now() > deadline) throw new Error(`Another pull still holds ${path}. Run this one when that has ended.`);
    if (attempt === 1) onWait?.();
    // The wait is uneven, so that two pulls do not both find a stale lock at the same instant and both take it over.
    await sleep(TRY_EVERY_MS * (1 + Math.random()), null, { signal });
  }
}
