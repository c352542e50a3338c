import type { KeyedRecord, Subject } from '../flows/keyed/keyed-record.js';
import type { Part, ReportName } from './structure.js';

export interface ReportRecord extends KeyedRecord {
  readonly parent: ReportRecord | undefined;
  readonly place: string;
  /** The GSP Group's own record has none. */
  readonly part: Part | undefined;
  /** For each period, its index in the report's list, which may be in any order. */
  readonly positions?: readonly number[];
}

export interface ReportSubject extends Subject {
  readonly flow: ReportName;
  readonly gspGroupId: string;
}

/** One supplier's part of one block. Its records ascend by id and by period, as those of a flow do. */
export interface DipReport {
  readonly file: string;
  /** The JSON path of its block. */
  readonly path: string;
  readonly subject: ReportSubject;
  readonly executionDate: string | undefined;
  readonly records: readonly ReportRecord[];
}

/** The JSON path of one of a record's values. `index` counts the record's periods. */
export function pathOf({ place, part, positions }: ReportRecord, name: string, index = 0): string {
  const key = [...(part?.items ?? []), part?.identifier].find((item) => item?.name === name)?.key;
  return `${place}${positions ? `[${positions[index]}]` : ''}${key ? `.${key}` : ''}`;
}
