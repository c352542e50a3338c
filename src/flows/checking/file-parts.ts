// Most of a run's bytes are the body of D0399, which is the same for every supplier. A reader that has parsed it once
// can split a later file with these, compare its body, and skip that.

import { KIB, MIB } from '../../support/bytes.js';
import type { Catalogue } from '../catalogue.js';
import { checksumOf } from '../envelope.js';
import { idOf, type Layout } from '../layout.js';
import { Lines } from '../reading/lines.js';
import type { KnownRecords } from '../reading/reader.js';

const HEAD_BYTES = 4 * KIB;
/** A longer file is parsed as it comes, and its body is not compared with the last. */
export const MOST_BUFFERED = 16 * MIB;

export interface FileParts {
  /** The header, and the records before the shared body. */
  readonly head: Buffer;
  readonly body: Buffer;
  readonly trailer: Buffer;
  /** All that the reading of the body depends on: the envelope, the flow, the role, the run, and the kinds of record before it. */
  readonly context: string;
  readonly headLines: number;
}

/** The ids that the first shared record of this file has in each edition. There are none if its flow shares no body. */
export function sharedBodyIds(start: Uint8Array, catalogue: Catalogue): string[] {
  const flow = Buffer.from(start.subarray(0, KIB)).toString('latin1').split('|')[2]?.slice(0, 5) ?? '';
  const group = catalogue.find(flow)?.checks.sameForAllFrom;
  return group ? catalogue.layoutsToRead(flow).map((layout) => idOf(layout, group)) : [];
}

/** Splits a whole file where the first record with one of these ids starts. */
export function partsOf(bytes: Buffer, firstIds: readonly string[]): FileParts | undefined {
  const starts = firstIds.map((id) => bytes.subarray(0, HEAD_BYTES).indexOf(`\n${id}|`) + 1);
  const [start, end] = [Math.min(...starts.filter((at) => at > 0)), bytes.lastIndexOf('\nZPT|') + 1];
  if (end <= start) return undefined;
  const lines = bytes
    .toString('latin1', 0, start)
    .split(/\r\n?|\n/)
    .slice(0, -1);
  const [header = '', run, ...others] = lines;
  const [envelope, , flow, , , role] = header.split('|');
  return {
    head: bytes.subarray(0, start),
    body: bytes.subarray(start, end),
    trailer: bytes.subarray(end),
    context: JSON.stringify([envelope, flow, role, run, others.map((line) => line.split('|', 1))]),
    headLines: lines.length,
  };
}

/**
 * What the reader needs in order to skip this body in another file, once it has been read under this layout.
 * It gives undefined if, under that layout, the body starts with some other record than the first shared one.
 */
export function knownRecordsOf({ body, head, headLines }: FileParts, layout: Layout): KnownRecords | undefined {
  const first = layout.groups.at(-1);
  if (!first || !body.toString('latin1', 0, 4).startsWith(idOf(layout, first))) return undefined;
  const [lines, isBarred] = [new Lines(body), head.toString('latin1', 0, 3) === 'ZHV'];
  let [records, checksum] = [0, 0];
  for (let line = lines.next(); line !== undefined; line = lines.next(), records++)
    checksum ^= checksumOf(isBarred ? line.slice(0, -1) : line);
  return { afterLine: headLines, records, checksum, layout };
}
