import { fstatSync } from 'node:fs';
import { LIMITS } from '../../resources/limits.js';
import { MIB } from '../../support/bytes.js';
import { getOrAdd } from '../../support/collections.js';
import { type Diagnostics, wholeFile } from '../diagnostics.js';
import { fileSource, type Source } from '../source.js';
import { Spool } from '../spool.js';
import { mainPartOf } from '../workbook/parts.js';
import { type Warn, workbookAsCsv } from '../workbook/workbook.js';
import { Allowance } from './allowance.js';
import { gunzipped } from './inflate.js';
import { asUnreadable, type Member, packingOf, Unreadable } from './member.js';
import { membersOfZip } from './zip.js';

/** A year of Elexon's takes is a small part of this, when zipped. */
const MOST_BYTES_TO_IDENTIFY = 64 * MIB;

export interface OpenZip {
  readonly members: readonly Member[];
  /** It is undefined unless the zip is a workbook. */
  readonly workbook: Member | undefined;
}

/** Unpacks the files of one upload. All that it unpacks, however deeply packed, counts against one allowance. */
export class Unpacker {
  readonly #spool = new Spool();
  readonly #upload = new Allowance(LIMITS.runUploadBytes, "one run's upload");
  readonly #standing = new Allowance(LIMITS.standingUploadBytes, 'a standing-data upload', this.#upload);
  readonly #zips = new Map<Member, Promise<OpenZip>>();
  #bytesToIdentify = MOST_BYTES_TO_IDENTIFY;

  /** A zip that is inside another has to be written to disk before it can be listed. That is done once. */
  openZip(member: Member): Promise<OpenZip> {
    return getOrAdd(this.#zips, member, async () => {
      const file = member.file ?? (await this.#spool.add(member.name, member.bytes(), this.#upload.spend));
      const members = await membersOfZip(file);
      const workbook = await mainPartOf(members.map((each) => this.#metered(each))).catch((error) => {
        throw asUnreadable(error, 'workbook');
      });
      return { members, workbook };
    });
  }

  /** Whether a zip may be opened just to see what it holds. Each yes uses up some of the room that is kept for that. */
  mayOpenToIdentify({ file, size = 0 }: Member): boolean {
    if (file) return true;
    if (size > this.#bytesToIdentify) return false;
    this.#bytesToIdentify -= size;
    return true;
  }

  /** A workbook's XML never reaches the disk, but it takes time to read, so it counts too. */
  #metered(member: Member): Member {
    const { spend } = this.#upload;
    return {
      ...member,
      async *bytes() {
        for await (const chunk of member.bytes()) {
          spend(chunk.length);
          yield chunk;
        }
      },
    };
  }

  /** Gives a table's text, whether it is plain, gzipped or a workbook. Its bytes tell which, and not its name. */
  async *textOf(member: Member, warn: Warn = () => {}): AsyncGenerator<Buffer> {
    const packing = await packingOf(member);
    if (packing !== 'zip') return yield* packing === 'gzip' ? gunzipped(member.bytes()) : member.bytes();
    const { members, workbook } = await this.openZip(member);
    if (!workbook)
      throw new Unreadable(
        'the file is a zip archive, or a workbook of a kind that is not read; save it as CSV',
        'not-text',
      );
    yield* workbookAsCsv(
      members.map((each) => this.#metered(each)),
      workbook,
      warn,
    );
  }

  /** Gives the member as a file that can be read at will, until `close`. */
  async unpack(member: Member, isStandingData: boolean, diagnostics: Diagnostics): Promise<Source> {
    const { spend } = isStandingData ? this.#standing : this.#upload;
    if (member.file && !(await packingOf(member))) {
      spend(fstatSync(member.file.fd).size);
      return fileSource(member.file);
    }
    const text = this.textOf(member, (code, message) => diagnostics.warn(wholeFile(member.name), code, message));
    return fileSource(await this.#spool.add(member.name, text, spend));
  }

  close(): Promise<void> {
    return this.#spool.close();
  }
}

/** If what is packed cannot be read, it reports a fault that names the file, and gives undefined. */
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
