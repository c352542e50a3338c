import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import type { FlowFile } from '../resources/files.js';
import type { OutFolder } from './out-folder.js';

const PLACE_FILE = '.svaa-pull.json';
const places = z.record(z.string(), z.object({ after: z.string().regex(/^[\w-]*$/), done: z.array(z.string()) }));

const doneMark = (file: FlowFile): string => (file.withdrawnAt ? `${file.id} withdrawn` : file.id);

/** A reader's place in the feed, kept in its folder: the cursor of a page, and what of that page is done. */
export class Place {
  private constructor(
    private readonly folder: OutFolder,
    private readonly reader: string,
    private readonly all: z.infer<typeof places>,
  ) {}

  /** `reader` names the installation and the recipient, so that a new key carries on, and nothing else does. */
  static async open(folder: OutFolder, reader: string): Promise<Place> {
    const file = folder.pathOf(PLACE_FILE);
    const text = existsSync(file) ? await readFile(file, 'utf8') : '{}';
    try {
      return new Place(folder, reader, places.parse(JSON.parse(text)));
    } catch {
      throw new Error(
        `${file} is damaged. Remove it to start from the beginning; files that are in the folder are not fetched again.`,
      );
    }
  }

  get after(): string {
    return this.all[this.reader]?.after ?? '';
  }

  get #done(): string[] {
    return this.all[this.reader]?.done ?? [];
  }

  isPast(file: FlowFile): boolean {
    return this.#done.includes(doneMark(file));
  }

  pass(file: FlowFile): Promise<void> {
    return this.#save(this.after, [...this.#done, doneMark(file)]);
  }

  async turnPage(next: string): Promise<void> {
    if (next !== this.after) await this.#save(next, []);
  }

  #save(after: string, done: string[]): Promise<void> {
    this.all[this.reader] = { after, done };
    return this.folder.write(PLACE_FILE, `${JSON.stringify(this.all)}\n`);
  }
}
