import { randomUUID } from 'node:crypto';
import { existsSync, linkSync, renameSync, unlinkSync } from 'node:fs';
import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { ConfigurationError, codeOf } from '../support/errors.js';
import { syncFolder, systemReason, writeNewFile } from '../support/files.js';
import { isAlive } from '../support/processes.js';

const PARTIAL = /^\.svaa-(\d+)-[\w-]+\.partial$/;

/** A folder in which a file is whole or absent, whatever happens while it is written. */
export class OutFolder {
  private constructor(
    readonly path: string,
    private readonly durable: boolean,
  ) {}

  /** Makes the folder, clears what a killed process left, and shows that it can be written. A durable one syncs each file. */
  static async open(location: string, durable: boolean): Promise<OutFolder> {
    const folder = new OutFolder(location, durable);
    await folder.#explaining(location, async () => {
      await mkdir(location, { recursive: true });
      for (const name of await readdir(location)) {
        const writer = PARTIAL.exec(name)?.[1];
        if (writer && !isAlive(Number(writer))) await rm(folder.pathOf(name), { force: true });
      }
      await folder.#tryWriting();
    });
    return folder;
  }

  /** Shows that the folder could be opened, and leaves none that was not there. */
  static async requireWritable(location: string): Promise<void> {
    const folder = new OutFolder(location, false);
    await folder.#explaining(location, async () => {
      const firstMade = await mkdir(location, { recursive: true });
      await (firstMade ? rm(firstMade, { recursive: true }) : folder.#tryWriting());
    });
  }

  async #tryWriting(): Promise<void> {
    const trial = this.#partialPath();
    await writeFile(trial, '');
    await rm(trial);
  }

  /** A folder that another thread has opened. */
  static opened(location: string, durable: boolean): OutFolder {
    return new OutFolder(location, durable);
  }

  pathOf(name: string): string {
    return path.join(this.path, name);
  }

  /** Writes a file under a hidden name, for `place` or `discard`. If `content` throws, nothing is left. */
  async stage(name: string, content: string | AsyncIterable<Uint8Array>): Promise<string> {
    const partial = this.#partialPath();
    try {
      await this.#explaining(this.pathOf(name), () => writeNewFile(partial, content, this.durable));
      return partial;
    } catch (error) {
      await this.discard(partial);
      throw error;
    }
  }

  discard(partial: string): Promise<void> {
    return rm(partial, { force: true });
  }

  /** Gives a file its name, in place of any that has it. */
  place(from: string, name: string): Promise<void> {
    return this.#explaining(this.pathOf(name), async () => {
      renameSync(from, this.pathOf(name));
      if (this.durable) await syncFolder(this.path);
    });
  }

  /** The same, but false, with nothing changed, if the name is taken. A link cannot replace a file, where a rename would. */
  async placeIfFree(from: string, name: string): Promise<boolean> {
    try {
      linkSync(from, this.pathOf(name));
    } catch {
      if (existsSync(this.pathOf(name))) return false;
      // Some file systems have no links.
      await this.place(from, name);
      return true;
    }
    await this.#explaining(this.pathOf(name), async () => {
      unlinkSync(from);
      if (this.durable) await syncFolder(this.path);
    });
    return true;
  }

  async write(name: string, content: string | AsyncIterable<Uint8Array>): Promise<void> {
    const partial = await this.stage(name, content);
    await this.place(partial, name).catch((error) => this.discard(partial).then(() => Promise.reject(error)));
  }

  /** A hidden name. What has one is cleared away once this process has ended. */
  #partialPath(): string {
    return this.pathOf(`.svaa-${process.pid}-${randomUUID()}.partial`);
  }

  async #explaining(target: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!/^E(ACCES|PERM|ROFS|NOSPC|DQUOT|FBIG|NOTDIR|ISDIR|EXIST|NOENT|IO)$/.test(codeOf(error) ?? '')) throw error;
      if (/^E(EXIST|NOTDIR)$/.test(codeOf(error) ?? ''))
        throw new ConfigurationError(`Cannot write ${target}: it is not a directory. Name a folder.`);
      throw new Error(`Cannot write ${target}: ${systemReason(error)}. Choose another folder, or mend this one.`);
    }
  }
}
