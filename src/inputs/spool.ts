import { createHash, randomUUID } from 'node:crypto';
import { constants, type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { MIB } from '../support/bytes.js';
import { withoutUnhandledRejection } from '../support/promises.js';
import type { HashedFile } from './source.js';

/** Linux's O_TMPFILE, for which Node has no constant. */
const WITHOUT_A_NAME = 0o20000000 | constants.O_DIRECTORY;

async function namelessFile(): Promise<FileHandle> {
  const nameless =
    process.platform === 'linux' &&
    (await open(tmpdir(), WITHOUT_A_NAME | constants.O_RDWR, 0o600).catch(() => undefined));
  if (nameless) return nameless;
  // Where the file system cannot do that, the file has a name for a moment.
  const temporary = path.join(tmpdir(), `svaa-upload-${randomUUID()}`);
  const handle = await open(temporary, 'wx+', 0o600);
  await unlink(temporary);
  return handle;
}

async function writeAll(handle: FileHandle, chunks: Buffer[], size: number): Promise<void> {
  const { bytesWritten } = await handle.writev(chunks);
  // A full disk first shows as a short write. Writing the rest brings out the error.
  if (bytesWritten < size) await handle.writeFile(Buffer.concat(chunks).subarray(bytesWritten));
}

/** Holds an upload's files on disk until they are checked. They have no names, so not even a crash leaves them behind. */
export class Spool {
  readonly #handles: Promise<FileHandle>[] = [];

  /** `onBytes` may throw, to stop a file that is too large. */
  async add(name: string, chunks: AsyncIterable<Buffer>, onBytes: (count: number) => void): Promise<HashedFile> {
    const opening = namelessFile();
    this.#handles.push(opening);
    const handle = await opening;
    const hash = createHash('sha256');
    const batch: Buffer[] = [];
    let batchBytes = 0;
    let writing: Promise<unknown> = Promise.resolve();
    const write = async (): Promise<void> => {
      await writing;
      // One write goes on while the next batch comes in.
      writing = withoutUnhandledRejection(writeAll(handle, batch.splice(0), batchBytes));
      batchBytes = 0;
    };
    for await (const chunk of chunks) {
      onBytes(chunk.length);
      hash.update(chunk);
      batch.push(chunk);
      batchBytes += chunk.length;
      if (batchBytes >= MIB) await write();
    }
    await write();
    await writing;
    return { name, fd: handle.fd, sha256: hash.digest('hex') };
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#handles.map(async (handle) => (await handle).close()));
  }
}
