import { pMapIterable } from 'p-map';
import { type FlowFile, flowFile } from '../resources/files.js';
import { groupBy } from '../support/collections.js';
import { type Connection, USUAL_PATIENCE_MS } from './connection.js';
import { download, filesOfRun, isSuperseded, OutOfPatience, Superseded, Unobtainable } from './download.js';
import { NameTakenError, ServiceError } from './errors.js';
import type { Inbox } from './inbox.js';
import type { Place } from './place.js';
import type { PullOptions } from './pull-options.js';

/** The number of downloads that may be under way before their turn. */
const FILES_AHEAD = 16;

/** What is listed has since been withdrawn, purged, or lost in a restore. The feed brings whatever follows from that. */
const hasGone = (error: unknown): boolean =>
  error instanceof ServiceError && (error.status === 410 || (error.code === 'not-found' && !error.isUnknownRoute));

/** Fetches files several at a time, but names, announces and acknowledges them in the order of the feed. */
export class Collector {
  readonly counts = { downloaded: 0, withdrawn: 0 };
  /** Why each file that is still lacking could not be had, by its id. */
  readonly causes = new Map<string, unknown>();
  /** The downloads whose turn has not ended. Each gives its staged path, if it has one. */
  readonly #downloads = new Map<FlowFile, Promise<string | undefined>>();
  /** Once a file of a batch has used up its patience, the rest get one try each, or a lost archive would cost hours. */
  #isOutOfPatience = false;

  constructor(
    private readonly service: Connection,
    private readonly inbox: Inbox,
    private readonly place: Place,
    private readonly options: PullOptions & { readonly acknowledges: boolean },
  ) {}

  async collect(files: readonly FlowFile[]): Promise<void> {
    this.#isOutOfPatience = false;
    // The first file goes alone, so that a service that is in trouble is not asked for more.
    for (const batch of [files.slice(0, 1), files.slice(1)]) {
      const fetched = pMapIterable(batch, (file) => this.#fetchAhead(file), { concurrency: FILES_AHEAD });
      for await (const file of fetched) await this.#takeTurn(file);
    }
  }

  /** The files that earlier tries could not get, as they are now. Those that nobody needs any more are forgotten. */
  async stillLacking(): Promise<FlowFile[]> {
    const wanted: FlowFile[] = [];
    for (const [runNumber, lacking] of groupBy(this.place.lacking, (each) => each.runNumber)) {
      const listed = await this.#listedOf(runNumber);
      for (const { id } of lacking) {
        const file = listed.find((each) => each.id === id && !each.withdrawnAt);
        if (file && !isSuperseded(file, listed)) wanted.push(file);
        else {
          if (file) this.options.onPassedOver?.(file);
          this.#stopLacking(id);
        }
      }
    }
    return wanted;
  }

  /** Waits for the downloads that a failure has left without a turn, and removes what they staged. */
  async discardDownloads(): Promise<void> {
    await Promise.allSettled([...this.#downloads.keys()].map((file) => this.#discardDownload(file)));
  }

  async #discardDownload(file: FlowFile): Promise<void> {
    const staged = await this.#downloads.get(file)?.catch(() => undefined);
    this.#downloads.delete(file);
    if (staged) await this.inbox.folder.discard(staged);
  }

  #listedOf(runNumber: number): Promise<FlowFile[]> {
    return filesOfRun(this.service, runNumber).catch((error) => (hasGone(error) ? [] : Promise.reject(error)));
  }

  async #fetchAhead(file: FlowFile): Promise<FlowFile> {
    if (file.withdrawnAt) return file;
    const fetching = this.#fetch(file);
    this.#downloads.set(file, fetching);
    // A failure is dealt with in the file's turn.
    await Promise.allSettled([fetching]);
    return file;
  }

  /** Gives the path at which the file is staged, or undefined if it is in the inbox already. */
  async #fetch(file: FlowFile): Promise<string | undefined> {
    const { format: envelope = 'pool', patienceMs = USUAL_PATIENCE_MS } = this.options;
    if (await this.inbox.holds(file, envelope)) return undefined;
    const hasOneTry = this.#isOutOfPatience || this.place.lacks(file.id);
    return download(this.service, this.inbox.folder, file, {
      envelope,
      patienceMs: hasOneTry ? 0 : Math.min(patienceMs, USUAL_PATIENCE_MS),
    });
  }

  async #takeTurn(file: FlowFile): Promise<void> {
    this.options.signal?.throwIfAborted();
    // A file that was withdrawn before we saw it is listed twice in the same state.
    if (file.withdrawnAt && this.place.isPast(file)) return;
    try {
      if (file.withdrawnAt) await this.#withdraw(file);
      else await this.#deliver(file, await this.#downloads.get(file));
      this.#stopLacking(file.id);
    } catch (error) {
      if (error instanceof OutOfPatience) this.#isOutOfPatience = true;
      if (error instanceof Unobtainable) this.#lack(file, error.cause);
      else if (error instanceof NameTakenError) this.#lack(file, error);
      else if (error instanceof Superseded || hasGone(error)) {
        if (error instanceof Superseded) this.options.onPassedOver?.(file);
        this.#stopLacking(file.id);
      } else throw error;
    }
    await this.#discardDownload(file);
    this.place.pass(file);
  }

  async #deliver(file: FlowFile, staged: string | undefined): Promise<void> {
    const { onFile, onReplaced, acknowledges } = this.options;
    const saved = await this.inbox.save(file, staged);
    if (saved.is === 'a replacement') {
      onReplaced?.(file, saved.earlierPath);
      for (const reissue of await this.#lostReissuesOf(file)) onReplaced?.(reissue, await this.inbox.hide(reissue));
    }
    if (saved.is !== 'a repeat') {
      if (staged) this.counts.downloaded++;
      await onFile?.(file, this.inbox.folder.pathOf(file.name));
      this.inbox.markAs('announced', file);
    }
    if (acknowledges && !file.acknowledgedAt)
      await this.service.json(`/v1/files/${file.id}/ack`, flowFile, { method: 'POST' });
  }

  async #withdraw(file: FlowFile): Promise<void> {
    for (const each of [file, ...(await this.#lostReissuesOf(file))]) {
      const path = await this.inbox.setAside(each);
      if (path) this.counts.withdrawn++;
      await this.options.onWithdrawn?.(each, path, this.place.receiptFor(each.name) !== undefined);
    }
  }

  /** The reissues of this file that came here before a restore. The feed will say no more of them. */
  async #lostReissuesOf(file: FlowFile): Promise<FlowFile[]> {
    const received = this.inbox.reissuesOf(file);
    const listed = received.length > 0 ? await this.#listedOf(file.runNumber) : [];
    return received.filter(({ name }) => !listed.some((each) => each.name === name));
  }

  #lack(file: FlowFile, cause: unknown): void {
    if (!this.causes.has(file.id)) this.options.onLacking?.(file, cause);
    this.causes.set(file.id, cause);
    this.place.addLacking(file);
  }

  #stopLacking(id: string): void {
    this.causes.delete(id);
    this.place.removeLacking(id);
  }
}
