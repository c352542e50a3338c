import { once } from 'node:events';
import { describeFlowFault } from '../../flows/reading/record.js';
import { diffFlows } from '../../library/diff-flows.js';
import type { Difference, DiffReport } from '../../offline/diff/diff-files.js';
import type { LargestGap } from '../../offline/diff/largest-gaps.js';
import { KIB } from '../../support/bytes.js';
import { csvLine, guarded } from '../../support/csv-text.js';
import { counted, withCommas } from '../../support/wording.js';
import { CheckFailed, REFUSED, setStatusIfCutOff } from '../exit-status.js';
import { type FileFlags, findOptions } from '../given-files.js';
import { note, result } from '../terminal.js';

export interface DiffFlags extends FileFlags {
  readonly format?: 'summary' | 'csv';
  readonly tolerance?: string;
}

const HEADINGS = 'flow,recipient,settlement_date,settlement_code,record,key,field,left,right,difference\r\n';
const WRITE_BYTES = 64 * KIB;

/** A negative number stays a number. Any other text that a spreadsheet would run gets an apostrophe. */
const valueCell = (text: string): string => (/^-\d+(\.\d+)?$/.test(text) ? text : guarded(text));

class CsvOutput {
  #pending = HEADINGS;

  readonly add = (each: Difference): Promise<void> | undefined => {
    const texts = [
      each.flow,
      each.recipient,
      each.settlementDate,
      each.settlementCode,
      each.record,
      each.key,
      each.field,
    ];
    this.#pending += csvLine([...texts, each.left, each.right, each.difference].map(valueCell));
    return this.#pending.length < WRITE_BYTES ? undefined : this.flush();
  };

  async flush(): Promise<void> {
    const hasRoom = process.stdout.write(this.#pending);
    this.#pending = '';
    if (!hasRoom) await once(process.stdout, 'drain');
  }
}

/** Text goes to the left of its column, and numbers to the right. */
function printTable(rows: readonly (readonly string[])[], numberColumns: readonly number[]): void {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  for (const row of rows) {
    const cells = row.map((cell, i) =>
      numberColumns.includes(i) ? cell.padStart(widthOf(i)) : cell.padEnd(widthOf(i)),
    );
    result(cells.join('  ').trimEnd());
  }
}

function printLargest(heading: string, gaps: readonly LargestGap[]): void {
  if (gaps.length === 0) return;
  result('');
  const rows = gaps.map(({ id, mwh, flow, record, field }) => [id, mwh, `${flow} ${record} ${field}`]);
  printTable([[heading, 'MWh apart', 'Most in'], ...rows], [1]);
}

function printSummary({ flows, largest }: DiffReport): void {
  if (flows.length === 0) return;
  const headings = ['Flow', 'Same', 'Different', 'Only left', 'Only right', 'Unreadable', 'Differences'];
  const rows = flows.map(({ flow, same, different, onlyLeft, onlyRight, unreadable, differences }) => [
    flow,
    ...[same, different, onlyLeft, onlyRight, unreadable, differences].map(withCommas),
  ]);
  printTable([headings, ...rows], [1, 2, 3, 4, 5, 6]);
  printLargest('Recipient', largest.recipients);
  printLargest('GSP Group', largest.gspGroups);
  printLargest('BM Unit', largest.bmUnits);
  result('');
}

function whyNotClean({ flows, faults }: DiffReport, isListed: boolean): string {
  const differences = flows.reduce((sum, each) => sum + each.differences, 0);
  const reasons = [
    differences > 0 && `${counted(differences, 'difference')}${isListed ? '' : ', which --format csv lists'}.`,
    faults.length > 0 && `${counted(faults.length, 'file')} could not be compared.`,
  ].filter(Boolean);
  if (reasons.length > 0) return reasons.join(' ');
  return flows.length === 0
    ? 'There are no files to compare.'
    : "One side's layout leaves out a number, which could not be compared.";
}

export async function diff(left: string, right: string, flags: DiffFlags): Promise<void> {
  const csv = flags.format === 'csv' ? new CsvOutput() : undefined;
  const options = { ...findOptions([left, right], flags), tolerance: flags.tolerance, onDifference: csv?.add };
  // To stop before all is compared must not look like a clean result.
  setStatusIfCutOff(REFUSED);
  const report = await diffFlows(left, right, options);
  if (csv) await csv.flush();
  else printSummary(report);
  for (const fault of report.faults) note(describeFlowFault(fault));
  if (report.uncomparedFields.length > 0)
    note(`Only one side's layout has these, so they were not compared: ${report.uncomparedFields.join(', ')}.`);
  if (!report.ok) throw new CheckFailed(whyNotClean(report, csv !== undefined));
  const pairs = report.flows.reduce((sum, { same }) => sum + same, 0);
  (csv ? note : result)(`${counted(pairs, 'pair')} of files compared: no differences.`);
}
