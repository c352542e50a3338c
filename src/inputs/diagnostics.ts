import {
  type Checked,
  type Fault,
  type FaultCode,
  MOST_FAULTS_LISTED,
  type Place,
  type Refusal,
  type Warning,
  type WarningCode,
} from '../resources/faults.js';
import { sortedBy } from '../support/collections.js';
import { counted } from '../support/wording.js';

const MOST_WARNINGS_OF_A_KIND = 100;

export const wholeFile = (file: string): Place => ({ file, line: null, column: null });

/** The faults and warnings that the checks of some input have found, in bounded memory. */
export class Diagnostics {
  readonly #errors: Fault[] = [];
  readonly #warnings: Warning[] = [];
  readonly #warningCounts = new Map<WarningCode, { file: string; count: number }>();
  errorCount = 0;
  /** The run that is being checked, once that is known. */
  runNumber: number | undefined;

  fault({ file, line, column }: Place, code: FaultCode, message: string): void {
    this.errorCount++;
    // A limit ends the reading, so it is listed however many faults came before it.
    if (code === 'limit-exceeded') this.#errors.splice(MOST_FAULTS_LISTED - 1);
    if (this.#errors.length < MOST_FAULTS_LISTED) this.#errors.push({ file, line, column, code, message });
  }

  warn({ file, line, column }: Place, code: WarningCode, message: string): void {
    const count = (this.#warningCounts.get(code)?.count ?? 0) + 1;
    this.#warningCounts.set(code, { file, count });
    if (count <= MOST_WARNINGS_OF_A_KIND) this.#warnings.push({ file, line, column, code, message });
  }

  get refusal(): Refusal {
    const files = this.#errors.map((fault) => fault.file);
    const errors = sortedBy(
      this.#errors,
      (fault) => files.indexOf(fault.file),
      (fault) => fault.line ?? Number.POSITIVE_INFINITY,
    );
    return { errors, errorCount: this.errorCount, runNumber: this.runNumber };
  }

  get warnings(): Warning[] {
    const unlisted = [...this.#warningCounts].filter(([, { count }]) => count > MOST_WARNINGS_OF_A_KIND);
    return [
      ...this.#warnings,
      ...unlisted.map(([code, { file, count }]) => ({
        ...wholeFile(file),
        code,
        message: `${counted(count - MOST_WARNINGS_OF_A_KIND, 'more warning')} of this kind`,
      })),
    ];
  }

  conclude<Value>(value: Value | undefined): Checked<Value> {
    return this.errorCount > 0 || value === undefined ? { refusal: this.refusal } : { value, warnings: this.warnings };
  }
}

export function reportRivalFile(file: string, rival: string, diagnostics: Diagnostics): void {
  diagnostics.fault(wholeFile(file), 'conflicting-files', `${rival} gives the same table; keep one of them`);
}
