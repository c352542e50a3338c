import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { codeOf } from '../support/errors.js';
import { syncFolder, systemReason } from '../support/files.js';
import type { ByteRange, ObjectStore } from './objects.js';
import { archiveAway } from './objects.js';

const PARTIAL = '.partial';

export class FolderStore implements ObjectStore {
  constructor(private readonly root: string) {}

  /** The root is never made here: if it has gone, so has its volume, and nothing must be written in its place. */
  async #inRoot<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      if (!(await stat(this.root)).isDirectory()) throw new Error('it is not a folder');
      return await work();
    } catch (error) {
      throw archiveAway(codeOf(error) === 'ENOENT' ? 'its folder is not there' : systemReason(error));
    }
  }

  put(name: string, bytes: Uint8Array): Promise<void> {
    const target = path.join(this.root, name);
    const partial = `${target}.${randomUUID()}${PARTIAL}`;
    return this.#inRoot(async () => {
      await mkdir(path.dirname(target), { recursive: true });
      try {
        await writeFile(partial, bytes, { flush: true });
        await rename(partial, target);
      } finally {
        await rm(partial, { force: true });
      }
      for (let folder = path.dirname(target); folder.length >= this.root.length; folder = path.dirname(folder)) {
        await syncFolder(folder);
        if (folder === path.dirname(folder)) break;
      }
    });
  }

  get(name: string, range?: ByteRange): Promise<Buffer<ArrayBuffer> | undefined> {
    return this.#inRoot(async () => {
      const handle = await open(path.join(this.root, name)).catch((error) =>
        codeOf(error) === 'ENOENT' ? undefined : Promise.reject(error),
      );
      if (!handle) return undefined;
      try {
        if (!range) return await handle.readFile();
        const { buffer, bytesRead } = await handle.read(
          Buffer.allocUnsafeSlow(range.length),
          0,
          range.length,
          range.offset,
        );
        return buffer.subarray(0, bytesRead);
      } finally {
        await handle.close();
      }
    });
  }

  tidy(folder: string): Promise<void> {
    return this.#inRoot(async () => {
      const location = path.join(this.root, folder);
      for (const name of await readdir(location))
        if (name.endsWith(PARTIAL)) await rm(path.join(location, name), { force: true });
    });
  }

  erase(folder: string): Promise<void> {
    return this.#inRoot(() => rm(path.join(this.root, folder), { recursive: true, force: true }));
  }
}
