// Which documents of one side are held against which of the other.

import { BM1, D0400, GSP, MCC, SEZ, TLD, UNIT_DAILY } from '../../flows/d0400/layout.js';
import type { KeyedRecord, Subject } from '../../flows/keyed/keyed-record.js';
import { present } from '../../support/collections.js';
import { type Document, isReport } from '../finding/documents.js';
import { pairKey, type Side } from './side.js';

/** This report has D0400's figures, and so may be held against it. */
const D0400_AS_REPORT = 'REP-003';
const IN_BOTH_FORMS = new Set([GSP, BM1, MCC, SEZ, TLD, UNIT_DAILY].map(({ id }) => id));

export interface Pair {
  /** Across forms it is the report's. */
  readonly subject: Subject;
  readonly left: readonly Document[] | undefined;
  readonly right: readonly Document[] | undefined;
}

/** A REP-003 that the other side lacks is held against that side's D0400, which then has a partner too. */
export function pairsOf(left: Side, right: Side): Pair[] {
  const keys = [...new Set([...left.documents.keys(), ...right.documents.keys()])].sort();
  const isDisputed = (key: string): boolean => left.disputed.has(key) || right.disputed.has(key);
  const standIns = new Set<readonly Document[] | undefined>();
  const pairs = keys.flatMap((key): Pair[] => {
    const { subject } = present((left.documents.get(key) ?? right.documents.get(key))?.[0], 'a document');
    const keyIn = (side: Side): string =>
      subject.flow === D0400_AS_REPORT && !side.documents.has(key) ? pairKey({ ...subject, flow: D0400.flow }) : key;
    if (isDisputed(keyIn(left)) || isDisputed(keyIn(right))) return [];
    for (const side of [left, right]) if (keyIn(side) !== key) standIns.add(side.documents.get(keyIn(side)));
    return [{ subject, left: left.documents.get(keyIn(left)), right: right.documents.get(keyIn(right)) }];
  });
  return pairs.filter((pair) => (pair.left && pair.right) || !standIns.has(pair.left ?? pair.right));
}

export const isAcrossForms = ({ left, right }: Pair): boolean => left?.some(isReport) !== right?.some(isReport);

/** Of one side's records, those of the GSP Groups that the reports cover, and of the kinds that both forms have. */
export function inBothForms(
  pair: Pair,
  records: readonly KeyedRecord[],
  others: readonly KeyedRecord[],
): KeyedRecord[] {
  const gspGroups = new Set([pair.left, pair.right].flatMap((side) => side?.map(({ subject }) => subject.gspGroupId)));
  const keysOf = (wanted: string): Set<string> =>
    new Set(others.filter(({ id }) => id === wanted).map(({ key }) => key.join()));
  const [otherUnits, otherTotals] = [keysOf(BM1.id), keysOf(UNIT_DAILY.id)];
  const isIdle = ({ columns }: KeyedRecord): boolean =>
    Object.values(columns).every(({ kind, values }) => kind !== 'volume' || !values[0]);
  return records.filter((record) => {
    const { id, key } = record;
    if (!IN_BOTH_FORMS.has(id) || !gspGroups.has(key[0])) return false;
    // D0400 has no total for an idle unit, and its totals are not below their units, as a report's are.
    return id !== UNIT_DAILY.id || (otherUnits.has(key.join()) && (otherTotals.has(key.join()) || !isIdle(record)));
  });
}
