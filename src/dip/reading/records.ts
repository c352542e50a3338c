// A block's objects to keyed records, by its report's structure.

import type { SettlementDay } from '../../domain/settlement-day.js';
import type { Column } from '../../flows/keyed/keyed-record.js';
import { sortedBy } from '../../support/collections.js';
import { quoted, withCommas } from '../../support/wording.js';
import { refuse } from '../faults.js';
import type { ReportRecord } from '../report.js';
import type { Part } from '../structure.js';
import { isObject, type JsonNode } from './json-node.js';

/** This bounds memory: a record takes far more than the few bytes in which one can be written. */
const MOST_RECORDS = 50_000;
const LAST_CLASS = 999;

function columnsOf({ items }: Part, nodes: readonly JsonNode[], terms?: number): Record<string, Column> {
  const columns: Record<string, Column> = {};
  for (const item of items) {
    columns[item.name] =
      item.kind === 'text' || item.kind === 'flag'
        ? { kind: 'text', values: nodes.map((node) => node.text(item)) }
        : {
            kind: item.kind,
            places: item.places,
            values: nodes.map((node) => node.number(item)),
            terms: item.kind === 'volume' ? terms : undefined,
          };
  }
  return columns;
}

/** Puts entries in the order of their ids, and refuses two with the same. */
export function inOrder<Id extends string | number>(
  entries: readonly JsonNode[],
  noun: string,
  idOf: (entry: JsonNode) => Id,
): { entry: JsonNode; id: Id; position: number }[] {
  const sorted = sortedBy(
    entries.map((entry, position) => ({ entry, id: idOf(entry), position })),
    ({ id }) => id,
  );
  for (const [index, { entry, id }] of sorted.entries()) {
    const before = sorted[index - 1];
    if (before?.id === id)
      refuse(
        entry.origin.file,
        entry.path,
        `entry ${before.position} of the list has the same ${noun}, so the two cannot be told apart`,
      );
  }
  return sorted;
}

/** A list that is left out is empty. But if its entries stand under a key that is not known, they would be lost unseen. */
function requireNotMisnamed(node: JsonNode, part: Part, siblings: readonly Part[]): void {
  const mark = part.holder ?? part.identifier?.key ?? part.periodKey;
  if (!part.list || !mark || node.has(part.list)) return;
  for (const [key, value] of Object.entries(node.value)) {
    const isAlike = Array.isArray(value) && isObject(value[0]) && mark in value[0];
    if (isAlike && !siblings.some(({ list }) => list === key))
      refuse(
        node.origin.file,
        `${node.path}.${part.list}`,
        `it is missing, but ${quoted(key)} has entries like its own; rename that list`,
      );
  }
}

/** Reads the records of one block. */
export class RecordReader {
  #count = 0;

  constructor(private readonly day: SettlementDay) {}

  /** The records of these parts in the parent's entry, each followed by those under it. */
  *read(parts: readonly Part[], node: JsonNode, parent: ReportRecord): Generator<ReportRecord> {
    let terms = this.day.periods.length;
    for (const part of parts) {
      requireNotMisnamed(node, part, parts);
      if (part.periodKey) {
        const record = this.#periods(part, part.periodKey, node, parent);
        terms = record.positions?.length ?? 0;
        yield this.#counted(record, node);
        continue;
      }
      const { identifier, holder } = part;
      const holderOf = (entry: JsonNode): JsonNode => (holder ? entry.object(holder) : entry);
      const idOf = (entry: JsonNode): string | number =>
        !identifier
          ? ''
          : identifier.kind === 'text'
            ? holderOf(entry).text(identifier)
            : holderOf(entry).wholeNumber(identifier.key, 1, LAST_CLASS);
      // The schemas do not require a daily total.
      const entries = part.list
        ? node.list(part.list, identifier ? MOST_RECORDS : 1)
        : holder && node.has(holder)
          ? [node]
          : [];
      for (const { entry, id } of inOrder(entries, identifier?.key ?? 'id', idOf)) {
        const own = holderOf(entry);
        const key = identifier ? [...parent.key, String(id)] : parent.key;
        const record = { id: part.id, key, parent, part, place: own.path, columns: columnsOf(part, [own], terms) };
        yield this.#counted(record, entry);
        yield* this.read(part.children ?? [], entry, record);
      }
    }
  }

  #counted(record: ReportRecord, { origin, path }: JsonNode): ReportRecord {
    if (++this.#count > MOST_RECORDS)
      refuse(
        origin.file,
        path,
        `the block is past the limit of ${withCommas(MOST_RECORDS)} units, classes, lists of periods and totals`,
      );
    return record;
  }

  #periods(part: Part, periodKey: string, node: JsonNode, parent: ReportRecord): ReportRecord {
    const { date, periods } = this.day;
    const entries = node.list(part.list ?? '', MOST_RECORDS);
    const sorted = inOrder(entries, 'period', (entry) => {
      const period = entry.wholeNumber(periodKey, 1, Number.MAX_SAFE_INTEGER);
      if (period > periods.length) entry.refuse(periodKey, `${date} has ${periods.length} periods`);
      if (entry.has('settlementDate') && entry.value.settlementDate !== date)
        entry.flaw('settlementDate', `the report is for ${date}`);
      return period;
    });
    return {
      id: part.id,
      key: parent.key,
      parent,
      part,
      place: `${node.path}.${part.list}`,
      periods: sorted.map(({ id }) => id),
      positions: sorted.map(({ position }) => position),
      columns: columnsOf(
        part,
        sorted.map(({ entry }) => entry),
      ),
    };
  }
}
