import { crc32, createInflateRaw } from 'node:zlib';
import { type Entry, fromFdPromise, type ZipFile } from 'yauzl';
import { LIMITS } from '../../resources/limits.js';
import { formatBytes } from '../../support/bytes.js';
import { withCommas } from '../../support/wording.js';
import type { OpenFile } from '../source.js';
import { IN_LARGE_CHUNKS, inflated } from './inflate.js';
import type { Member } from './member.js';
import { asUnreadable, bytesBetween, Unreadable } from './member.js';

const [STORED, DEFLATED] = [0, 8];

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

/** A zip's files, under their whole paths. Those are only ever names: nothing is written under them. */
export async function membersOfZip({ fd }: OpenFile): Promise<Member[]> {
  const members: Member[] = [];
  try {
    const zip = await fromFdPromise(fd, { autoClose: false, lazyEntries: true });
    if (zip.entryCount > LIMITS.zipEntries)
      throw new Unreadable(`it is past the limit of ${withCommas(LIMITS.zipEntries)} files in a zip`, 'limit-exceeded');
    for await (const entry of zip.eachEntry()) {
      if (!entry.fileName.endsWith('/'))
        members.push({
          name: entry.fileName.replace(/^(\.\/)+/, ''),
          file: undefined,
          bytes: () => contentOf(zip, fd, entry),
        });
    }
  } catch (error) {
    throw asUnreadable(error, 'zip');
  }
  return members;
}
