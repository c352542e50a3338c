import { type Diagnostic, describeDiagnostic } from '../resources/faults.js';
import type { Screening } from '../resources/screening.js';
import { withCommas } from '../support/wording.js';

const BAR_WIDTH = 24;
const ERASE_LINE = '\r\x1b[K';

let barIsShown = false;

function clearProgress(): void {
  if (barIsShown) process.stderr.write(ERASE_LINE);
  barIsShown = false;
}

/** The bar is drawn only on a terminal. */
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

const warned = new Set<string>();

/** Each warning is shown once, though the service repeats what was seen before the run was sent. */
export function warn(warnings: readonly Diagnostic[]): void {
  for (const warning of warnings) {
    const line = `warning: ${describeDiagnostic({ ...warning, file: warning.file.replace(/\/$/, '') })} [${warning.code}]`;
    if (!warned.has(line)) note(line);
    warned.add(line);
  }
}

export function noteFindings({ findings, findingCount }: Pick<Screening, 'findings' | 'findingCount'>): void {
  for (const { message, code } of findings) note(`finding: ${message} [${code}]`);
  if (findingCount > findings.length) note(`... and ${withCommas(findingCount - findings.length)} more`);
}

export const noteRetry = (reason: string, delayMs: number): void =>
  note(`${reason} (trying again in ${delayMs / 1000} s)`);
