import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import type { FlowFile } from '../resources/files.js';
import type { OutFolder } from './out-folder.js';

const PLACE_FILE = '.svaa-pull.json';
const SAVE_AFTER_MS = 200;
const places = z.record(z.string(), z.object({ after: z.string().regex(/^[\w-]*$/), done: z.array(z.string()) }));

const doneMark = (file: FlowFile): string => (file.withdrawnAt ? `${file.id} withdrawn` : file.id);

/** A reader's place in the feed, kept in its folder: the cursor of a page, and what of that page is done. */
export class Place {
  #saving: Promise<void> = Promise.resolve();
  #due: NodeJS.Timeout | undefined;

  private constructor(
    private readonly folder: OutFolder | undefined,
    private readonly reader: string,
    private readonly all: z.infer<typeof places>,
  ) {}

  /** The start of the feed, for a reading whose place is not kept. */
  static unkept(): Place {
    return new Place(undefined, '', {});
  }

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

  /** It is saved in the background, several files at a time. One that a crash loses comes again, which is safe. */
  pass(file: FlowFile): void {
    this.#move(this.after, [...this.#done, doneMark(file)]);
  }

  turnPage(next: string): void {
    if (next !== this.after) this.#move(next, []);
  }

  #move(after: string, done: string[]): void {
    this.all[this.reader] = { after, done };
    // A failure is heard when it is next asked for.
    this.#due ??= setTimeout(() => this.saved().catch(() => {}), SAVE_AFTER_MS);
  }

  saved(): Promise<void> {
    if (!this.#due) return this.#saving;
    clearTimeout(this.#due);
    this.#due = undefined;
    this.#saving = this.#saving.then(() => this.folder?.write(PLACE_FILE, `${JSON.stringify(this.all)}\n`));
    return this.#saving;
  }
}
