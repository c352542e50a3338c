import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { ConfigurationError, codeOf, messageOf } from '../support/errors.js';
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
      const trial = folder.#partialPath();
      await writeFile(trial, '');
      await rm(trial);
    });
    return folder;
  }

  pathOf(name: string): string {
    return path.join(this.path, name);
  }

  /** If `content` throws, nothing is left. */
  write(name: string, content: string | AsyncIterable<Uint8Array>): Promise<void> {
    const partial = this.#partialPath();
    return this.#explaining(this.pathOf(name), async () => {
      try {
        const handle = await open(partial, 'wx');
        try {
          await writeFile(handle, content);
          if (this.durable) await handle.sync();
        } finally {
          await handle.close();
        }
        await rename(partial, this.pathOf(name));
      } catch (error) {
        await rm(partial, { force: true });
        throw error;
      }
      if (!this.durable || process.platform === 'win32') return;
      const folder = await open(this.path);
      await folder.sync().finally(() => folder.close());
    });
  }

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
      const reason = messageOf(error).replace(/^\w+: |, \w+( '.*)?$/g, '');
      throw new Error(`Cannot write ${target}: ${reason}. Choose another folder, or mend this one.`);
    }
  }
}
