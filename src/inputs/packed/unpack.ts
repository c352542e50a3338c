import { fstatSync } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { LIMITS } from '../../resources/limits.js';
import { formatBytes } from '../../support/bytes.js';
import type { Diagnostics } from '../diagnostics.js';
import { wholeFile } from '../diagnostics.js';
import type { Source } from '../source.js';
import { fileSource } from '../source.js';
import type { Spool } from '../spool.js';
import { IN_LARGE_CHUNKS, inflated } from './inflate.js';
import type { Member } from './member.js';
import { asUnreadable, firstBytes, Unreadable } from './member.js';
import { isWorkbook, workbookAsCsv } from './workbook.js';
import { membersOfZip } from './zip.js';

/** Counts unpacked bytes against one of the limits. */
export class Allowance {
  #used = 0;

  constructor(
    private readonly mostBytes: number,
    private readonly noun: string,
  ) {}

  readonly spend = (count: number): void => {
    this.#used += count;
    if (this.#used > this.mostBytes)
      throw new Unreadable(
        `unpacked, the files are past the limit of ${formatBytes(this.mostBytes)} for ${this.noun}`,
        'limit-exceeded',
      );
  };
}

export const runAllowance = (): Allowance => new Allowance(LIMITS.runUploadBytes, "one run's upload");
export const standingAllowance = (): Allowance => new Allowance(LIMITS.standingUploadBytes, 'a standing-data upload');

export async function packingOf(member: Member): Promise<'gzip' | 'zip' | undefined> {
  const start = (await firstBytes(member.bytes(), 4)).toString('hex');
  return start.startsWith('1f8b') ? 'gzip' : start === '504b0304' || start === '504b0506' ? 'zip' : undefined;
}

/** A table's text, whether it is plain, gzipped or a workbook. Its bytes tell which, and not its name. */
export async function* textOfMember(member: Member, spool: Spool): AsyncGenerator<Buffer> {
  const packing = await packingOf(member);
  if (packing === 'zip') {
    const parts = await membersOfZip(
      member.file ?? (await spool.add(member.name, member.bytes(), runAllowance().spend)),
    );
    if (!isWorkbook(parts))
      throw new Unreadable(
        'the file is a zip archive, or a workbook of a kind that is not read; save it as CSV',
        'not-text',
      );
    return yield* workbookAsCsv(parts);
  }
  if (!packing) return yield* member.bytes();
  try {
    yield* inflated(member.bytes(), createGunzip(IN_LARGE_CHUNKS));
  } catch (error) {
    throw asUnreadable(error, 'gzip file');
  }
}

/** Undefined, with a fault that names the file, if what is packed cannot be read. */
export async function orFault<Result>(
  name: string,
  diagnostics: Diagnostics,
  work: Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    diagnostics.fault(wholeFile(name), error.code, error.message);
    return undefined;
  }
}

/** The member as a file that can be read at will. What is packed is streamed into the spool. */
export async function unpacked(member: Member, spool: Spool, allowance: Allowance): Promise<Source> {
  if (!member.file || (await packingOf(member)))
    return fileSource(await spool.add(member.name, textOfMember(member, spool), allowance.spend));
  allowance.spend(fstatSync(member.file.fd).size);
  return fileSource(member.file);
}
