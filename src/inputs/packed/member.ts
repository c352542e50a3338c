import { read } from 'node:fs';
import { promisify } from 'node:util';
import type { FaultCode } from '../../resources/faults.js';
import { MIB } from '../../support/bytes.js';
import { messageOf } from '../../support/errors.js';
import { printable } from '../../support/wording.js';
import type { OpenFile } from '../source.js';

/** A file of a bundle, on disk or inside a zip. */
export interface Member {
  readonly name: string;
  /** It is undefined for a member of a zip, which must be unpacked before it can be read at will. */
  readonly file: OpenFile | undefined;
  /** A member of a zip has its unpacked size here. */
  readonly size?: number;
  bytes(): AsyncIterable<Buffer>;
}

/** Why a packed file cannot be read. */
export class Unreadable extends Error {
  constructor(
    message: string,
    readonly code: FaultCode = 'unreadable-archive',
  ) {
    super(message);
  }
}

/** A decoder's complaint becomes a refusal. The machine's own trouble, such as a full disk, does not. */
export function asUnreadable(error: unknown, kind: string): unknown {
  if (error instanceof Unreadable || (error instanceof Error && 'syscall' in error)) return error;
  return new Unreadable(`the ${kind} is damaged or cut short (${printable(messageOf(error))}); make it again`);
}

export async function* bytesBetween(fd: number, start: number, end: number): AsyncGenerator<Buffer> {
  for (let position = start; position < end; ) {
    const buffer = Buffer.allocUnsafe(Math.min(MIB, end - position));
    const { bytesRead } = await promisify(read)(fd, buffer, 0, buffer.length, position);
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

export const memberOnDisk = (file: OpenFile): Member => ({
  name: file.name,
  file,
  bytes: () => bytesBetween(file.fd, 0, Number.POSITIVE_INFINITY),
});

export async function firstBytes(chunks: AsyncIterable<Buffer>, most: number): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const chunk of chunks) {
    head = Buffer.concat([head, chunk]);
    if (head.length >= most) break;
  }
  return head.subarray(0, most);
}

export async function packingOf(member: Pick<Member, 'bytes'>): Promise<'gzip' | 'zip' | undefined> {
  const start = (await firstBytes(member.bytes(), 4)).toString('hex');
  if (start.startsWith('1f8b')) return 'gzip';
  return start === '504b0304' || start === '504b0506' ? 'zip' : undefined;
}
