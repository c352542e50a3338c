// What two forms of one run both hold, for one supplier and GSP Group, is the same in each.

import { addInto, largestOf, zeros } from '../../domain/numbers/period-values.js';
import { abs, powerOfTen } from '../../domain/numbers/whole.js';
import { MOST_PERIODS } from '../../domain/settlement-day.js';
import { BM1, MCC, SEZ, UNIT_DAILY } from '../../flows/d0400/layout.js';
import {
  type Column,
  identityOf,
  type KeyedRecord,
  numbersOf,
  printedValue,
  type Subject,
} from '../../flows/keyed/keyed-record.js';
import { groupBy } from '../../support/collections.js';
import type { DipReport, ReportRecord } from '../report.js';
import { FACTORS_ID } from '../structure.js';
import { classOf, type ReportFault, unitOf, valueAt, withId } from './figures.js';

/** A report or a D0400. */
export interface Source {
  readonly file: string;
  readonly subject: Subject;
  readonly records: readonly KeyedRecord[];
}

const COMPARED = [BM1.id, MCC.id, SEZ.id, FACTORS_ID];

export const nameOf = ({ file, subject }: Source): string => `the ${subject.flow} in ${file}`;
export const classIdsOf = (source: Source): Set<number> => new Set(withId(source, MCC.id).map(classOf));

export const shown = (column: Column | undefined, index = 0): string | null =>
  (column && printedValue(column, index)) || null;

/** Our figure is at six places. Theirs may have fewer, and then each may be half its own last place out. */
function agree(ours: Column, index: number, theirs: Column, theirIndex: number): boolean {
  if (ours.kind === 'text' || theirs.kind === 'text') return ours.values[index] === theirs.values[theirIndex];
  const [a, b] = [ours.values[index] ?? 0, theirs.values[theirIndex] ?? 0];
  if (ours.places === theirs.places || (a === 0 && b === 0)) return a === b;
  const unit = powerOfTen(ours.places - theirs.places);
  return 2n * abs(BigInt(a) - BigInt(b) * unit) <= unit + 1n;
}

function compareRecords(
  report: DipReport,
  ours: ReportRecord,
  theirs: KeyedRecord,
  where: string,
  fault: ReportFault,
): void {
  const indexes = ours.periods?.map((period) => theirs.periods?.indexOf(period) ?? -1) ?? [0];
  for (const [name, column] of Object.entries(ours.columns)) {
    const other = theirs.columns[name];
    if (!other) continue;
    for (const [index, theirIndex] of indexes.entries()) {
      if (theirIndex >= 0 && !agree(column, index, other, theirIndex))
        fault(report, ours, `${where} has ${shown(other, theirIndex) ?? 'nothing'}`, name, index);
    }
  }
}

/** A class has one weight and one kind, in whichever unit. */
export function checkClasses(report: DipReport, fault: ReportFault): void {
  for (const [first, ...others] of groupBy(withId(report, MCC.id), classOf).values())
    for (const other of others)
      if (first) compareRecords(report, other, first, `the same class at ${first.place}`, fault);
}

/** The count of a unit's day is the largest, over the periods, of the sum of its consumption classes' counts. */
function compareMsidCounts(report: DipReport, other: Source, fault: ReportFault): void {
  const counted = withId(other, SEZ.id).filter((series) => numbersOf(series, 'msidCount'));
  if (counted.length === 0) return;
  const byUnit = groupBy(
    counted.filter(({ parent }) => shown(parent?.columns.componentIndicator) === 'C'),
    unitOf,
  );
  for (const total of withId(report, UNIT_DAILY.id)) {
    const sums = zeros(MOST_PERIODS);
    for (const series of byUnit.get(unitOf(total)) ?? [])
      addInto(sums, numbersOf(series, 'msidCount')?.values.map((count) => count ?? 0) ?? []);
    if (largestOf(sums) !== valueAt(total, 'msidCount'))
      fault(
        report,
        total,
        `in ${nameOf(other)}, the unit's consumption classes have ${largestOf(sums)} in their fullest period`,
        'msidCount',
      );
  }
}

/**
 * Compares a report with another form. One may hold classes that the other does not, as with legacy classes. But a
 * class that both hold is in the same units in each, and each cannot have a class that the other lacks.
 */
export function checkAgreement(report: DipReport, other: Source, fault: ReportFault): void {
  const [ourClasses, theirClasses] = [classIdsOf(report), classIdsOf(other)];
  const areOursAmongTheirs = [...ourClasses].every((id) => theirClasses.has(id));
  const areTheirsAmongOurs = [...theirClasses].every((id) => ourClasses.has(id));
  const mayDiffer =
    areOursAmongTheirs || areTheirsAmongOurs || [report, other].some(({ subject }) => subject.flow === 'REP-003A');
  const mustBeInBoth = (record: KeyedRecord): boolean =>
    record.id === MCC.id && (!mayDiffer || (ourClasses.has(classOf(record)) && theirClasses.has(classOf(record))));

  const unmatched = new Map(other.records.map((record) => [identityOf(record), record]));
  for (const record of report.records.filter(({ id }) => COMPARED.includes(id))) {
    const theirs = unmatched.get(identityOf(record));
    unmatched.delete(identityOf(record));
    if (theirs) compareRecords(report, record, theirs, nameOf(other), fault);
    else if (mustBeInBoth(record))
      fault(report, record, `${nameOf(other)} has no class ${classOf(record)} in BM Unit ${unitOf(record)}`);
  }
  const [group] = report.records;
  for (const record of [...unmatched.values()].filter(mustBeInBoth))
    if (group)
      fault(
        report,
        group,
        `it lacks class ${classOf(record)} in BM Unit ${unitOf(record)}, which ${nameOf(other)} has`,
      );
  if (areOursAmongTheirs && areTheirsAmongOurs) compareMsidCounts(report, other, fault);
}
