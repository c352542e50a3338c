import { fstatSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { crc32, createInflateRaw } from 'node:zlib';
import {
  type Entry,
  fromRandomAccessReaderPromise,
  getFileNameLowLevel,
  RandomAccessReader,
  validateFileName,
  type ZipFile,
} from 'yauzl';
import { LIMITS } from '../../resources/limits.js';
import { formatBytes, MIB } from '../../support/bytes.js';
import { withCommas } from '../../support/wording.js';
import type { OpenFile } from '../source.js';
import { IN_LARGE_CHUNKS, inflated } from './inflate.js';
import { asUnreadable, bytesBetween, type Member, Unreadable } from './member.js';

const [STORED, DEFLATED] = [0, 8];
const END_RECORD = { signature: Buffer.from('PK\x05\x06', 'latin1'), bytes: 22, commentLengthAt: 20 };
/** A transfer in blocks adds zero bytes, and one as text may add a line end or Control-Z. */
const PADDING = new Set([0, 10, 13, 26]);

class FileReader extends RandomAccessReader {
  constructor(private readonly fd: number) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(bytesBetween(this.fd, start, end), { objectMode: false });
  }
}

/** The size of a zip without any padding after its end, which the library would refuse. */
async function unpaddedSize(fd: number): Promise<number> {
  const { size } = fstatSync(fd);
  const start = Math.max(0, size - MIB);
  const tail = await buffer(bytesBetween(fd, start, size));
  const at = tail.lastIndexOf(END_RECORD.signature);
  if (at < 0 || at + END_RECORD.bytes > tail.length) throw new Error('its list of files is missing');
  const end = at + END_RECORD.bytes + tail.readUInt16LE(at + END_RECORD.commentLengthAt);
  if (end > tail.length) throw new Error('its comment is not whole');
  if (!tail.subarray(end).every((byte) => PADDING.has(byte))) throw new Error('other data follows its end');
  return start + end;
}

async function* contentOf(zip: ZipFile, fd: number, entry: Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new Unreadable('it is encrypted; pack it again without a password');
  if (entry.compressionMethod !== STORED && entry.compressionMethod !== DEFLATED)
    throw new Unreadable(`it is packed by method ${entry.compressionMethod}; pack it again with Deflate`);
  if (entry.uncompressedSize > LIMITS.runUploadBytes)
    throw new Unreadable(`unpacked, it is past the limit of ${formatBytes(LIMITS.runUploadBytes)}`, 'limit-exceeded');
  try {
    // The library's own stream comes in small pieces, at half the speed, and does not check the CRC.
    const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    const packed = bytesBetween(fd, fileDataStart, fileDataStart + entry.compressedSize);
    let [size, crc] = [0, 0];
    for await (const chunk of entry.compressionMethod === STORED
      ? packed
      : inflated(packed, createInflateRaw(IN_LARGE_CHUNKS))) {
      size += chunk.length;
      if (size > entry.uncompressedSize) break;
      crc = crc32(chunk, crc);
      yield chunk;
    }
    if (size !== entry.uncompressedSize || crc !== entry.crc32)
      throw new Error('its content does not match its size and CRC');
  } catch (error) {
    throw asUnreadable(error, 'zip');
  }
}

/** Some tools start each path with `/` or `./`, and Dropbox adds an entry that is only `/`. */
function pathOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const path = getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false).replace(/^(\.?\/)+/, '');
  const complaint = validateFileName(path);
  if (complaint) throw new Error(complaint);
  return path;
}

/** Lists a zip's files, under their whole paths. Those are only ever names: nothing is written under them. */
export async function membersOfZip({ fd }: OpenFile, mostEntries: number = LIMITS.zipEntries): Promise<Member[]> {
  const members: Member[] = [];
  try {
    const options = { autoClose: false, lazyEntries: true, decodeStrings: false };
    const zip = await fromRandomAccessReaderPromise(new FileReader(fd), await unpaddedSize(fd), options);
    if (zip.entryCount > mostEntries)
      throw new Unreadable(`it is past the limit of ${withCommas(mostEntries)} files in a zip`, 'limit-exceeded');
    for await (const entry of zip.eachEntry()) {
      const name = pathOf(entry);
      if (name !== '' && !name.endsWith('/'))
        members.push({ name, file: undefined, size: entry.uncompressedSize, bytes: () => contentOf(zip, fd, entry) });
    }
  } catch (error) {
    throw asUnreadable(error, 'zip');
  }
  return members;
}
