import { existsSync } from 'node:fs';
import type { Envelope } from '../flows/envelope.js';
import type { FlowFile } from '../resources/files.js';
import { NameTakenError } from './errors.js';
import type { OutFolder } from './out-folder.js';
import type { Place } from './place.js';
import { differsOnlyInStamps, envelopeOf, poolDigestOf, poolRecordsOf, type Receipt, stampsOf } from './receipt.js';

/** What is in the folder under the name of a file that the service lists. */
type Occupant =
  | { readonly is: 'nothing' | 'foreign' }
  | { readonly is: 'the file'; readonly envelope: Envelope }
  /** The service sent it, and has since lost it in a restore. Without a receipt, that is only likely. */
  | { readonly is: 'an earlier copy' | 'a likely copy'; readonly receipt: Receipt };

/** How a file stands to whatever came under its name before a restore. */
export type Saved =
  | { readonly is: 'new' | 'a repeat' }
  /** The earlier file has other content. It has no path if it has left the folder. */
  | { readonly is: 'a replacement'; readonly earlierPath: string | undefined };

const withdrawnName = (name: string, copy: number): string => `${name}${copy > 1 ? `.${copy}` : ''}.withdrawn`;

/** A recipient's folder. It never replaces or renames a file that did not come from this installation. */
export class Inbox {
  constructor(
    readonly folder: OutFolder,
    private readonly place: Place,
  ) {}

  async #occupantOf(file: FlowFile, name = file.name): Promise<Occupant> {
    const path = this.folder.pathOf(name);
    if (!existsSync(path)) return { is: 'nothing' };
    const sha256 = await poolDigestOf(path);
    if (sha256 === undefined) return { is: 'foreign' };
    if (sha256 === file.sha256) return { is: 'the file', envelope: envelopeOf(path) };
    const receipt = this.place.receiptWithDigest(file.name, sha256);
    if (receipt) return { is: 'an earlier copy', receipt };
    const stamps = stampsOf(path);
    return this.place.mayPredateReceipts(stamps.created) && (await poolRecordsOf(path)).length === file.records
      ? { is: 'a likely copy', receipt: { ...stamps, sha256, state: 'announced' } }
      : { is: 'foreign' };
  }

  #nameTaken(file: FlowFile): NameTakenError {
    return new NameTakenError(
      `${this.folder.pathOf(file.name)} is another file than the service's of that name, so neither was touched. Do a test and a live service share the folder? Move it away, or use another folder.`,
    );
  }

  /** Whether the file is here already, in this envelope. It throws if its name is taken. */
  async holds(file: FlowFile, envelope: Envelope): Promise<boolean> {
    const occupant = await this.#occupantOf(file);
    if (occupant.is === 'foreign') throw this.#nameTaken(file);
    return occupant.is === 'the file' && occupant.envelope === envelope;
  }

  /** Gives a staged file its name, unless it repeats one that was announced. Without `staged`, it is here already. */
  async save(file: FlowFile, staged: string | undefined): Promise<Saved> {
    const path = this.folder.pathOf(file.name);
    const occupant = staged ? await this.#occupantOf(file) : undefined;
    const earlier = occupant && 'receipt' in occupant ? occupant.receipt : this.place.receiptFor(file.name);
    const hasChanged = earlier !== undefined && !(await differsOnlyInStamps(staged ?? path, earlier));
    if (occupant?.is === 'foreign' || (occupant?.is === 'a likely copy' && hasChanged)) throw this.#nameTaken(file);

    const wasAnnounced = occupant?.is === 'a likely copy' || this.place.receiptFor(file.name)?.state === 'announced';
    if (earlier && wasAnnounced && !hasChanged) {
      // The folder is left as it is, since a loader that watches it would take a new copy for a new file.
      this.place.keepReceipt(file.name, { ...earlier, state: 'announced' });
      return { is: 'a repeat' };
    }

    // The run stands again, but a file that is named as withdrawn would keep all of it out of `convert` and `volumes`.
    if (earlier?.state === 'withdrawn') await this.#hideWithdrawn(file, earlier);
    const isReplacement = hasChanged && earlier.state !== 'withdrawn';
    const earlierPath =
      isReplacement && occupant?.is === 'an earlier copy'
        ? await this.#renameAsReplaced(file.name, earlier.id)
        : undefined;
    if (staged && occupant?.is !== 'nothing') await this.folder.place(staged, file.name);
    else if (staged && !(await this.folder.placeIfFree(staged, file.name))) return this.save(file, staged);
    this.place.keepReceipt(file.name, { ...stampsOf(path), sha256: file.sha256, state: 'saved' });
    return isReplacement ? { is: 'a replacement', earlierPath } : { is: 'new' };
  }

  markAs(state: Receipt['state'], { name }: FlowFile): void {
    const receipt = this.place.receiptFor(name);
    if (receipt) this.place.keepReceipt(name, { ...receipt, state });
  }

  /** Renames a withdrawn file, and gives its new path, or undefined if it is not here. */
  async setAside(file: FlowFile): Promise<string | undefined> {
    this.markAs('withdrawn', file);
    const { is } = await this.#occupantOf(file);
    if (is === 'nothing' || is === 'foreign') return undefined;
    for (let copy = 1; ; copy++) {
      const name = withdrawnName(file.name, copy);
      const taken = await this.#occupantOf(file, name);
      if (taken.is !== 'nothing' && taken.is !== 'the file') continue;
      await this.folder.place(this.folder.pathOf(file.name), name);
      return this.folder.pathOf(name);
    }
  }

  /** The reissues of this file that have come here, and are not known to be withdrawn. */
  reissuesOf(file: FlowFile): FlowFile[] {
    const reissues: FlowFile[] = [];
    for (let version = 2; ; version++) {
      const name = file.name.replace(/\.txt$/, `_v${version}.txt`);
      const receipt = this.place.receiptFor(name);
      if (!receipt) return reissues;
      if (receipt.state !== 'withdrawn') reissues.push({ ...file, name, id: receipt.id, sha256: receipt.sha256 });
    }
  }

  /** Hides a reissue that the service has lost, which would otherwise be taken to supersede the file that replaces it. */
  async hide(reissue: FlowFile): Promise<string | undefined> {
    this.markAs('withdrawn', reissue);
    return (await this.#occupantOf(reissue)).is === 'the file'
      ? this.#renameAsReplaced(reissue.name, reissue.id)
      : undefined;
  }

  async #hideWithdrawn(file: FlowFile, receipt: Receipt): Promise<void> {
    for (let copy = 1; existsSync(this.folder.pathOf(withdrawnName(file.name, copy))); copy++) {
      const name = withdrawnName(file.name, copy);
      if ((await poolDigestOf(this.folder.pathOf(name))) === receipt.sha256)
        await this.#renameAsReplaced(name, receipt.id);
    }
  }

  /** Keeps a file under a hidden name, where no command reads it. */
  async #renameAsReplaced(name: string, id: string): Promise<string> {
    const hidden = `.${name}.${id}.replaced`;
    await this.folder.place(this.folder.pathOf(name), hidden);
    return this.folder.pathOf(hidden);
  }
}
