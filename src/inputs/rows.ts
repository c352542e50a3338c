import type { FaultCode, Place, WarningCode } from '../resources/faults.js';
import type { NumberMarks } from './csv/number-marks.js';
import type { Findings } from './findings.js';

/** Why a value cannot be used. Not an Error, since a million stack traces would take seconds. */
export class Wrong {
  constructor(
    readonly code: FaultCode,
    readonly message: string,
  ) {}
}

export interface CellContext {
  readonly marks: NumberMarks;
  warn(code: WarningCode, message: string): void;
}

/** How one column's text becomes a value. */
export interface Rule<Value> {
  parse(text: string, context: CellContext): Value | Wrong;
  /** The value of an empty optional cell; and a stand-in for a faulty one, so that the rest of its row is checked. */
  readonly blank: Value;
  readonly optional?: boolean;
  readonly isNumber?: boolean;
}

export type Cell = <Value>(column: string, rule: Rule<Value>) => Value;

/** Builds a row by asking for each of its cells. */
export type RowShape<Row> = (cell: Cell) => Row;

export interface ReadRow<Row> {
  readonly row: Row;
  readonly file: string;
  /** Null for a row that is already stored. */
  readonly line: number | null;
  /** The columns that hold a stand-in. */
  readonly faulty: readonly string[];
}

export type OnRow<Row> = (read: ReadRow<Row>) => void;

export const placeOf = ({ file, line }: ReadRow<unknown>, column: string | null): Place => ({ file, line, column });

export function columnsOf(shape: RowShape<unknown>): Map<string, Rule<unknown>> {
  const rules = new Map<string, Rule<unknown>>();
  shape((column, rule) => {
    rules.set(column, rule);
    return rule.blank;
  });
  return rules;
}

export const optional = <Value>(rule: Rule<Value>): Rule<Value | null> => ({ ...rule, blank: null, optional: true });

const MISSING = new Wrong('missing-value', 'the value is missing; fill it in');

export class RowReader<Row> implements CellContext {
  #line = 0;
  #column = '';

  constructor(
    private readonly file: string,
    private readonly shape: RowShape<Row>,
    private readonly findings: Findings,
    readonly marks: NumberMarks,
  ) {}

  read(line: number, textOf: (column: string) => string | Wrong): ReadRow<Row> {
    const faulty: string[] = [];
    this.#line = line;
    const row = this.shape((column, rule) => {
      this.#column = column;
      const text = textOf(column);
      if (text === '' && rule.optional) return rule.blank;
      const value = text instanceof Wrong ? text : text === '' ? MISSING : rule.parse(text, this);
      if (!(value instanceof Wrong)) return value;
      this.findings.fault({ file: this.file, line, column }, value.code, value.message);
      faulty.push(column);
      return rule.blank;
    });
    return { row, file: this.file, line, faulty };
  }

  warn(code: WarningCode, message: string): void {
    this.findings.warn({ file: this.file, line: this.#line, column: this.#column }, code, message);
  }
}
