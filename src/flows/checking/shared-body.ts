// A hot path, held to the general one by test/flows/shared-body.test.ts.
// Most of a run's bytes are the body of D0399, which is the same for every supplier. It is parsed once, and compared after that.

import { createReadStream } from 'node:fs';
import { KIB, MIB } from '../../support/bytes.js';
import type { Catalogue } from '../catalogue.js';
import { checksumOf } from '../envelope.js';
import { idOf } from '../layout.js';
import type { FlowInput } from '../reading/lines.js';
import { Lines } from '../reading/lines.js';
import type { KnownRecords } from '../reading/reader.js';
import { type CheckedFile, checkFile } from './check-file.js';
import type { Figures } from './figures.js';

const MOST_BUFFERED = 16 * MIB;
const HEAD_BYTES = 4 * KIB;

interface Parts {
  readonly head: Buffer;
  readonly body: Buffer;
  readonly trailer: Buffer;
  /** All that the reading of the body depends on: the envelope, the flow, the role, the run, and the records before it. */
  readonly setting: string;
  readonly headLines: number;
}

function partsOf(bytes: Buffer, firstId: string): Parts | undefined {
  const [start, end] = [bytes.subarray(0, HEAD_BYTES).indexOf(`\n${firstId}|`) + 1, bytes.lastIndexOf('\nZPT|') + 1];
  if (start === 0 || end <= start) return undefined;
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
    setting: JSON.stringify([envelope, flow, role, run, others.map((line) => line.split('|', 1))]),
    headLines: lines.length,
  };
}

function passingOf({ body, head, headLines }: Parts): KnownRecords {
  const [lines, isBarred] = [new Lines(body), head.toString('latin1', 0, 3) === 'ZHV'];
  let [records, checksum] = [0, 0];
  for (let line = lines.next(); line !== undefined; line = lines.next(), records++)
    checksum ^= checksumOf(isBarred ? line.slice(0, -1) : line);
  return { afterLine: headLines, records, checksum };
}

/** Checks files one after another, and gives for each what `checkFile` would. */
export class FileChecker {
  /** The latest that had no fault. */
  #known: (Pick<Parts, 'setting' | 'body'> & { readonly passed: KnownRecords; readonly figures: Figures }) | undefined;
  #room = Buffer.alloc(0);

  async check(file: string, input: FlowInput, catalogue: Catalogue): Promise<CheckedFile> {
    const chunks = (async function* () {
      yield* typeof input === 'string' ? createReadStream(input, { highWaterMark: MIB }) : input;
    })();
    const held: Uint8Array[] = [];
    let firstId: string | undefined;
    for (let size = 0, next = await chunks.next(); !next.done; next = await chunks.next()) {
      if (held.push(next.value) === 1) firstId = sharedFrom(next.value, catalogue);
      size += next.value.length;
      if (firstId && size <= MOST_BUFFERED) continue;
      const all = (async function* () {
        yield* held;
        yield* chunks;
      })();
      return checkFile(file, all, catalogue).finally(() => chunks.return(undefined));
    }
    return this.#checkWhole(file, this.#joined(held), firstId ?? '', catalogue);
  }

  /** Good until the next file. */
  #joined(chunks: readonly Uint8Array[]): Buffer {
    const size = chunks.reduce((sum, { length }) => sum + length, 0);
    if (this.#room.length < size) this.#room = Buffer.allocUnsafeSlow(size + HEAD_BYTES);
    let at = 0;
    for (const chunk of chunks) {
      this.#room.set(chunk, at);
      at += chunk.length;
    }
    return this.#room.subarray(0, size);
  }

  async #checkWhole(file: string, bytes: Buffer, firstId: string, catalogue: Catalogue): Promise<CheckedFile> {
    const [parts, known] = [partsOf(bytes, firstId), this.#known];
    if (parts && known?.setting === parts.setting && known.body.equals(parts.body)) {
      const checked = await checkFile(file, [parts.head, parts.trailer], catalogue, { passed: known.passed });
      if (checked.faults.count === 0) {
        checked.figures?.adopt(known.figures, parts.headLines);
        return checked;
      }
    }
    const checked = await checkFile(file, [bytes], catalogue);
    if (parts && checked.figures && checked.faults.count === 0)
      this.#known = {
        setting: parts.setting,
        body: Buffer.from(parts.body),
        passed: passingOf(parts),
        figures: checked.figures,
      };
    return checked;
  }
}

/** The id of the record with which the shared part of this file starts, if its flow has one. */
function sharedFrom(start: Uint8Array, catalogue: Catalogue): string | undefined {
  const flow = Buffer.from(start.subarray(0, KIB)).toString('latin1').split('|')[2]?.slice(0, 5) ?? '';
  const [group, [layout]] = [catalogue.find(flow)?.checks.sameForAllFrom, catalogue.layoutsToRead(flow)];
  return group && layout && idOf(layout, group);
}
