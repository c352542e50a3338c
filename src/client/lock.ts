import { rmSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../support/errors.js';

/** A holder touches its lock several times in this long, so one that stays untouched was left by a process that was killed. */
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

/** Gives a function that is told how long we have waited, and removes the lock once it has stayed untouched for too much of that. */
function staleLockRemover(path: string): (waitedMs: number) => void {
  let touchedAt: number | undefined;
  let touchSeenAtMs = 0;
  return (waitedMs) => {
    const mtimeMs = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    if (mtimeMs === undefined || mtimeMs !== touchedAt) [touchedAt, touchSeenAtMs] = [mtimeMs, waitedMs];
    else if (waitedMs - touchSeenAtMs > STALE_AFTER_MS) rmSync(path, { recursive: true, force: true });
  };
}

/** Takes the lock at this path, which is a folder while it is held, and gives the function that releases it. */
export async function acquireLock(path: string, options: LockOptions = {}): Promise<() => Promise<void>> {
  const { patienceMs = 0, signal, onWait, onLost } = options;
  // Loading the package adds signal handlers to the process, which a program that only reads flows should not get.
  const { default: lockfile } = await import('proper-lockfile');
  // One of them ends the process at a limit on file size, unless the signal has another listener. Node gives an error.
  if (!process.listeners('SIGXFSZ').includes(ignoreSignal)) process.on('SIGXFSZ', ignoreSignal);
  const longestWaitMs = Math.max(patienceMs, STALE_AFTER_MS + TOUCH_EVERY_MS);
  let isLost = false;
  function onCompromised(): void {
    isLost = true;
    onLost?.(new Error(`This pull has lost its lock, ${path}, and stops so that no file comes twice. Run it again.`));
  }
  const settings = {
    lockfilePath: path,
    realpath: false,
    // The package judges a lock by its age, and a clock that jumps, or a file server's own, makes a live one look old.
    stale: Number.POSITIVE_INFINITY,
    update: TOUCH_EVERY_MS,
    onCompromised,
  };
  const removeIfStale = staleLockRemover(path);
  for (let waitedMs = 0; ; ) {
    try {
      const release = await lockfile.lock(path, settings);
      return async () => (isLost ? undefined : release());
    } catch (error) {
      if (codeOf(error) !== 'ELOCKED') throw error;
    }
    if (waitedMs > longestWaitMs)
      throw new Error(`Another pull still holds ${path}. Run this one when that has ended.`);
    if (waitedMs === 0) onWait?.();
    // The wait is uneven, so that two pulls do not both find a stale lock at the same instant and both take it over.
    const pauseMs = TRY_EVERY_MS * (1 + Math.random());
    await sleep(pauseMs, null, { signal });
    waitedMs += pauseMs;
    removeIfStale(waitedMs);
  }
}
