import { readReports as readDipReports } from '../dip/reading/read-reports.js';
import { printedValue, type Subject } from '../flows/keyed/keyed-record.js';
import { contentOnDisk } from '../offline/finding/contents.js';

export interface ReportRecord {
  /** It says which report this is of, with its run, its supplier and its GSP Group. */
  readonly report: Subject;
  /** It is D0400's id where the item is the same, as `SEZ`, and otherwise that of the report's own block, as `R024`. */
  readonly id: string;
  /** These are the ids from the top down, as `['_A', '2__AALFA000', '108']`. */
  readonly key: readonly string[];
  readonly period: number | undefined;
  /** Numbers are strings, and an empty field is null. */
  readonly fields: Readonly<Record<string, string | null>>;
}

/** Streams the records of a file of Elexon's JSON reports, from its path or its bytes. What cannot be read throws a `FlowError`. */
export async function* readReports(
  input: string | AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): AsyncGenerator<ReportRecord> {
  const reports =
    typeof input === 'string'
      ? readDipReports(input, (await contentOnDisk(input)).bytes())
      : readDipReports('report', input);
  for await (const { subject, records } of reports) {
    for (const { id, key, periods = [undefined], columns } of records) {
      for (const [index, period] of periods.entries()) {
        const fields = Object.entries(columns).map(([name, column]) => [name, printedValue(column, index) || null]);
        yield { report: subject, id, key, period, fields: Object.fromEntries(fields) };
      }
    }
  }
}
