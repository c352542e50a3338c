import { describeFinding, type Finding } from '../resources/faults.js';

const BAR_WIDTH = 24;
const ERASE_LINE = '\r\x1b[K';

let barIsShown = false;

export function clearProgress(): void {
  if (barIsShown) process.stderr.write(ERASE_LINE);
  barIsShown = false;
}

/** Drawn only on a terminal. */
export function showProgress(label: string, done = 0, total = 0): void {
  if (!process.stderr.isTTY) return;
  const filled = total > 0 ? Math.round((BAR_WIDTH * done) / total) : 0;
  const bar = `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}]`;
  process.stderr.write(`${ERASE_LINE}${bar} ${label}${total > 0 ? ` ${done}/${total}` : ''}`);
  barIsShown = true;
}

export function result(line: string): void {
  clearProgress();
  process.stdout.write(`${line}\n`);
}

export function note(line: string): void {
  clearProgress();
  process.stderr.write(`${line}\n`);
}

export function warn(warnings: readonly Finding[]): void {
  for (const warning of warnings) note(`warning: ${describeFinding(warning)} [${warning.code}]`);
}

export const noteRetry = (reason: string, delayMs: number): void =>
  note(`${reason} (trying again in ${delayMs / 1000} s)`);
