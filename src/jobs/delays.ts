import type { Logger } from 'pino';
import { isDiskFull } from '../store/postgres/failures.js';
import { messageOf } from '../support/errors.js';

/** Logs why work has to wait. A full disk may keep the failure out of the run's `retrying`, so only the log can show it. */
export function logDelay(log: Logger, effect: string, error: unknown): void {
  const cause = messageOf(error);
  if (isDiskFull(error)) log.error({ effect, cause }, "the database's disk is full, and runs wait until there is room");
  else log.warn(`${effect}: ${cause}`);
}
