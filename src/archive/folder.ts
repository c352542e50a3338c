import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { codeOf } from '../support/errors.js';
import { syncFolder, systemReason } from '../support/files.js';
import { ArchiveAway, type ByteRange, type ObjectStore } from './object-store.js';

const PARTIAL = '.partial';

const ignoring =
  (code: string) =>
  (error: unknown): undefined => {
    if (codeOf(error) !== code) throw error;
  };

/** The root is never made here: if it has gone, so has its volume, and nothing must be written in its place. */
export class FolderStore implements ObjectStore {
  constructor(private readonly root: string) {}

  async #inRoot<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      if (!(await stat(this.root)).isDirectory()) throw new Error('it is not a folder');
      return await work();
    } catch (error) {
      throw new ArchiveAway(codeOf(error) === 'ENOENT' ? 'its folder is not there' : systemReason(error));
    }
  }

  ping(): Promise<void> {
    return this.#inRoot(async () => {});
  }

  put(name: string, bytes: Uint8Array): Promise<void> {
    const target = path.join(this.root, name);
    const partial = `${target}.${randomUUID()}${PARTIAL}`;
    const parents = name.split('/').slice(0, -1);
    const folders = parents.map((_, depth) => path.join(this.root, ...parents.slice(0, depth + 1)));
    return this.#inRoot(async () => {
      // A recursive mkdir would make the root again if it had just gone.
      for (const folder of folders) await mkdir(folder).catch(ignoring('EEXIST'));
      try {
        await writeFile(partial, bytes, { flush: true });
        await rename(partial, target);
      } finally {
        await rm(partial, { force: true });
      }
      for (const folder of [this.root, ...folders]) await syncFolder(folder);
    });
  }

  has(name: string): Promise<boolean> {
    return this.#inRoot(async () => Boolean(await stat(path.join(this.root, name)).catch(ignoring('ENOENT'))));
  }

  get(name: string, range?: ByteRange): Promise<Buffer<ArrayBuffer> | undefined> {
    return this.#inRoot(async () => {
      const handle = await open(path.join(this.root, name)).catch(ignoring('ENOENT'));
      if (!handle) return undefined;
      try {
        if (!range) return await handle.readFile();
        const buffer = Buffer.allocUnsafeSlow(range.length);
        const { bytesRead } = await handle.read(buffer, 0, range.length, range.offset);
        return buffer.subarray(0, bytesRead);
      } finally {
        await handle.close();
      }
    });
  }

  removePartialWrites(folder: string): Promise<void> {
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
