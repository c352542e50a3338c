import { compact } from '../domain/calendar.js';
import type { FlowFile } from '../resources/files.js';
import { withoutUnhandledRejection } from '../support/promises.js';
import type { OutFolder } from './out-folder.js';
import { readPlaces, type SavedPlace, writePlace } from './place-file.js';
import type { Receipt } from './receipt.js';

const SAVE_AFTER_MS = 200;
/** This is over half a year of one supplier's files, in a little over a megabyte. */
const MOST_RECEIPTS = 10_000;

/** Whose place it is. A new key for the same ids carries on from it, and no other key does. */
export interface Reader {
  readonly installation: string;
  /** The ids, as `X:ALFA` or `R:LOND,X:ALFA`; for a key without ids, its kind. */
  readonly ids: string;
}

export const readerName = ({ installation, ids }: Reader): string => `${installation} ${ids}`;

const doneMark = (file: FlowFile): string => (file.withdrawnAt ? `${file.id} withdrawn` : file.id);

/** A reader's place in the feed, with what it has been given and what it still lacks. */
export class Place {
  #after: string;
  readonly #done: Set<string>;
  /** The run of each file that could not be had, by the file's id. */
  readonly #lacking: Map<string, number>;
  readonly #receipts: Map<string, Receipt>;
  readonly #upgraded: string | undefined;
  /** The folder's places at this installation, as they were when this one was opened. */
  readonly #ofInstallation: SavedPlace[];
  readonly #isOnlyInstallation: boolean;
  #saving: Promise<void> = Promise.resolve();
  #saveTimer: NodeJS.Timeout | undefined;

  /** A place that is not kept starts at the beginning of the feed, and is never saved. */
  constructor(
    private readonly folder: OutFolder,
    private readonly reader: Reader,
    private readonly isKept: boolean,
  ) {
    const all = readPlaces(folder);
    const saved = isKept ? all[readerName(reader)] : undefined;
    this.#after = saved?.after ?? '';
    this.#done = new Set(saved?.done);
    this.#lacking = new Map(saved?.lacking.map(({ id, runNumber }) => [id, runNumber]));
    this.#receipts = new Map(Object.entries(saved?.receipts ?? {}));
    this.#upgraded = saved && !saved.receipts ? compact(new Date().toISOString().slice(0, 19)) : saved?.upgraded;
    this.#ofInstallation = Object.entries(all)
      .filter(([name]) => name.startsWith(`${reader.installation} `))
      .map(([, place]) => place);
    this.#isOnlyInstallation = this.#ofInstallation.length === Object.keys(all).length;
  }

  get after(): string {
    return this.#after;
  }

  get lacking(): SavedPlace['lacking'] {
    return [...this.#lacking].map(([id, runNumber]) => ({ id, runNumber }));
  }

  isPast(file: FlowFile): boolean {
    return this.#done.has(doneMark(file));
  }

  pass(file: FlowFile): void {
    this.#done.add(doneMark(file));
    this.#saveSoon();
  }

  turnPage(next: string): void {
    if (next === this.#after) return;
    this.#after = next;
    this.#done.clear();
    this.#saveSoon();
  }

  lacks(id: string): boolean {
    return this.#lacking.has(id);
  }

  addLacking({ id, runNumber }: FlowFile): void {
    this.#lacking.set(id, runNumber);
    this.#saveSoon();
  }

  removeLacking(id: string): void {
    if (this.#lacking.delete(id)) this.#saveSoon();
  }

  receiptFor(name: string): Receipt | undefined {
    return this.#receipts.get(name);
  }

  /** A receipt that shows that this installation sent the file, to this reader or to another in the same folder. */
  receiptWithDigest(name: string, sha256: string): Receipt | undefined {
    return [this.receiptFor(name), ...this.#ofInstallation.map(({ receipts }) => receipts?.[name])].find(
      (each) => each?.sha256 === sha256,
    );
  }

  /** Whether a file that was made at this time may have been saved here, from this installation, before receipts were kept. */
  mayPredateReceipts(created: string): boolean {
    return this.#isOnlyInstallation && this.#upgraded !== undefined && created <= this.#upgraded;
  }

  keepReceipt(name: string, receipt: Receipt): void {
    this.#receipts.delete(name);
    this.#receipts.set(name, receipt);
    const [oldest] = this.#receipts.keys();
    if (oldest && this.#receipts.size > MOST_RECEIPTS) this.#receipts.delete(oldest);
    this.#saveSoon();
  }

  /** Changes are saved several at a time. A file whose change is lost in a crash comes again, which is safe. */
  #saveSoon(): void {
    if (this.isKept) this.#saveTimer ??= setTimeout(() => withoutUnhandledRejection(this.save()), SAVE_AFTER_MS);
  }

  /** Cancels the save that is due. */
  cancelSave(): void {
    clearTimeout(this.#saveTimer);
    this.#saveTimer = undefined;
  }

  /** Saves any changes now. It also fails if an earlier save has failed. */
  save(): Promise<void> {
    if (!this.#saveTimer) return this.#saving;
    this.cancelSave();
    const place = {
      after: this.#after,
      done: [...this.#done],
      lacking: this.lacking,
      receipts: Object.fromEntries(this.#receipts),
      upgraded: this.#upgraded,
    };
    this.#saving = this.#saving.then(() => writePlace(this.folder, readerName(this.reader), place));
    return this.#saving;
  }
}
