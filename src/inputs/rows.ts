import type { FaultCode, Place, WarningCode } from '../resources/faults.js';
import { printable } from '../support/wording.js';
import type { NumberMarks } from './csv/number-marks.js';
import type { Diagnostics } from './diagnostics.js';

/** Says why a value cannot be used. It is not an Error, since a million stack traces would take seconds. */
export class ValueFault {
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
  parse(text: string, context: CellContext): Value | ValueFault;
  /** The value of an empty optional cell; and a stand-in for a faulty one, so that the rest of its row is checked. */
  readonly blank: Value;
  readonly optional?: boolean;
  readonly isNumber?: boolean;
  /** The file need not have the column at all. */
  readonly mayBeAbsent?: boolean;
}

export type Cell = <Value>(column: string, rule: Rule<Value>) => Value;

/** Builds a row by asking for each of its cells. */
export type RowShape<Row> = (cell: Cell) => Row;

export interface ReadRow<Row> {
  readonly row: Row;
  readonly file: string;
  /** It is null for a row that is already stored. */
  readonly line: number | null;
  /** The columns that hold a stand-in. */
  readonly faulty: readonly string[];
  /** What its file's marks mean, for a value that is parsed later. */
  readonly marks?: NumberMarks;
}

export type OnRow<Row> = (read: ReadRow<Row>) => void;

export const placeOf = ({ file, line }: ReadRow<unknown>, column: string | null): Place => ({ file, line, column });

export function rulesOf(shape: RowShape<unknown>): Map<string, Rule<unknown>> {
  const rules = new Map<string, Rule<unknown>>();
  shape((column, rule) => {
    rules.set(column, rule);
    return rule.blank;
  });
  return rules;
}

export const optional = <Value>(rule: Rule<Value>): Rule<Value | null> => ({ ...rule, blank: null, optional: true });

export const ifGiven = <Value>(rule: Rule<Value>): Rule<Value | null> => ({ ...rule, blank: null, mayBeAbsent: true });

const MISSING = new ValueFault('missing-value', 'the value is missing; fill it in');

const UNCALCULATED = '#UNCALCULATED!';

/** A workbook's reader puts this, like a spreadsheet's own error values, for a formula that has no result. */
export const uncalculatedMark = (cellName: string): string => UNCALCULATED + cellName;

const uncalculatedFault = (mark: string): ValueFault =>
  new ValueFault(
    'uncalculated-formula',
    `the formula in cell ${printable(mark.slice(UNCALCULATED.length))} was never calculated; open the workbook in a spreadsheet, recalculate it and save it`,
  );

export class RowReader<Row> implements CellContext {
  #line = 0;
  #column = '';

  constructor(
    private readonly file: string,
    private readonly shape: RowShape<Row>,
    private readonly diagnostics: Diagnostics,
    readonly marks: NumberMarks,
  ) {}

  /** `textsOf` gives a text for each of the file's columns that has the name, and nothing if none has. */
  read(line: number, textsOf: (column: string) => readonly (string | ValueFault)[] | undefined): ReadRow<Row> {
    const faulty: string[] = [];
    this.#line = line;
    const row = this.shape((column, rule) => {
      this.#column = column;
      let value: typeof rule.blank | ValueFault = rule.blank;
      for (const text of textsOf(column) ?? []) {
        if (value instanceof ValueFault || (text === '' && rule.optional)) continue;
        value = text instanceof ValueFault ? text : this.#parse(text, rule);
      }
      if (!(value instanceof ValueFault)) return value;
      this.diagnostics.fault({ file: this.file, line, column }, value.code, value.message);
      faulty.push(column);
      return rule.blank;
    });
    return { row, file: this.file, line, faulty, marks: this.marks };
  }

  #parse<Value>(text: string, rule: Rule<Value>): Value | ValueFault {
    if (text === '') return MISSING;
    return text.startsWith(UNCALCULATED) ? uncalculatedFault(text) : rule.parse(text, this);
  }

  warn(code: WarningCode, message: string): void {
    this.diagnostics.warn({ file: this.file, line: this.#line, column: this.#column }, code, message);
  }
}
