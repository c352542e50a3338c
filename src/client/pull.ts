import { setMaxListeners } from 'node:events';
import { recipientLabel } from '../domain/addressee.js';
import { whoami } from '../resources/access.js';
import { type FlowFile, fileList, filePage, flowFile } from '../resources/files.js';
import { LARGEST_LIMIT } from '../resources/limits.js';
import { getOrAdd } from '../support/collections.js';
import { Connection, type ConnectionOptions } from './connection.js';
import { download, Superseded } from './download.js';
import { ServiceError } from './errors.js';
import { Inbox } from './inbox.js';
import { OutFolder } from './out-folder.js';
import { Place } from './place.js';

const WAIT_SECONDS = 55;
/** The most that the feed gives, since no download is under way between two pages. */
const PAGE_LENGTH = LARGEST_LIMIT;
/** Downloads that are under way before their turn. It starts at one, so that a service in trouble is not asked for more. */
const MOST_AHEAD = 16;

export interface PullOptions extends ConnectionOptions {
  /** The folder for the files. It also holds the place in the feed. */
  readonly out: string;
  /** Keeps going until `signal` aborts, and by default never loses patience. */
  readonly follow?: boolean;
  /** Fetches this run's files again. With it, or with `from` and `to`, the place in the feed is left alone, and nothing is acknowledged. */
  readonly run?: number;
  /** Settlement dates, both included. */
  readonly from?: string;
  readonly to?: string;
  /** `zhv` saves each file, once it is verified, in the Data Transfer Network's envelope. */
  readonly format?: 'pool' | 'zhv';
  /** Called once a file is safely on disk, and before it is acknowledged. If it throws, the file comes again next time. */
  onFile?(file: FlowFile, path: string): void | Promise<void>;
  /** Called for each withdrawn file. `path` is its new name, or undefined if it is not in the folder. */
  onWithdrawn?(file: FlowFile, path: string | undefined): void | Promise<void>;
  /** Called for a file that cannot be downloaded, and is passed over because a reissue replaces it. */
  onPassedOver?(file: FlowFile): void;
}

export interface PullResult {
  readonly downloaded: number;
  readonly withdrawn: number;
}

/** Withdrawn or purged since it was listed: the feed says so next. */
const hasGone = (error: unknown): boolean => error instanceof ServiceError && error.status === 410;

/** Files are fetched several at a time, but are named, announced and acknowledged in the order of the feed. */
class Collector {
  readonly result = { downloaded: 0, withdrawn: 0 };
  #ahead = 1;

  constructor(
    private readonly service: Connection,
    private readonly inbox: Inbox,
    private readonly place: Place,
    private readonly acknowledges: boolean,
    private readonly options: PullOptions,
  ) {}

  /** Where it is staged; undefined if it is here already. */
  async #fetch(file: FlowFile): Promise<string | undefined> {
    const { format = 'pool' } = this.options;
    const held = await this.inbox.holds(file);
    if (held === 'another') throw this.inbox.nameTaken(file);
    return held === format ? undefined : download(this.service, this.inbox.folder, file, format);
  }

  async #take(file: FlowFile, staged: string | undefined): Promise<void> {
    if (staged) await this.inbox.keep(file, staged);
    this.result.downloaded += Number(staged !== undefined);
    this.#ahead = Math.min(this.#ahead + 1, MOST_AHEAD);
    await this.options.onFile?.(file, this.inbox.folder.pathOf(file.name));
    if (this.acknowledges && !file.acknowledgedAt)
      await this.service.json(`/v1/files/${file.id}/ack`, flowFile, { method: 'POST' });
  }

  async #setAside(file: FlowFile): Promise<void> {
    const path = await this.inbox.setAside(file);
    this.result.withdrawn += Number(path !== undefined);
    await this.options.onWithdrawn?.(file, path);
  }

  /** `stop` ends the downloads that are under way. */
  async collect(page: readonly FlowFile[], stop: () => void): Promise<void> {
    const files = page.filter((file) => !this.place.isPast(file));
    const fetching = new Map<FlowFile, Promise<string | undefined>>();
    try {
      for (const [index, file] of files.entries()) {
        for (const coming of files.slice(index, index + this.#ahead).filter(({ withdrawnAt }) => !withdrawnAt)) {
          // Its failure is heard when its turn comes.
          getOrAdd(fetching, coming, () => this.#fetch(coming)).catch(() => {});
        }
        if (this.place.isPast(file)) continue;
        await (fetching.get(file)?.then((staged) => this.#take(file, staged)) ?? this.#setAside(file)).catch(
          (error) => {
            if (error instanceof Superseded) this.options.onPassedOver?.(file);
            else if (!hasGone(error)) throw error;
          },
        );
        fetching.delete(file);
        this.place.pass(file);
      }
    } catch (error) {
      stop();
      await Promise.allSettled(
        [...fetching.values()].map(async (staging) => this.inbox.folder.discard((await staging) ?? '')),
      );
      throw error;
    }
  }
}

/** Downloads what is new, verifies it, acknowledges it, and remembers its place. */
export async function pull(options: PullOptions): Promise<PullResult> {
  const { follow = false, signal, run, from, to } = options;
  const failure = new AbortController();
  const ended = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  setMaxListeners(0, ended);
  const service = new Connection({
    ...options,
    signal: ended,
    patienceMs: options.patienceMs ?? (follow ? Number.POSITIVE_INFINITY : undefined),
  });
  const inbox = new Inbox(await OutFolder.open(options.out, true));
  const filters = Object.entries({ run, from, to }).flatMap(([name, value]) =>
    value === undefined ? [] : `&${name}=${encodeURIComponent(value)}`,
  );
  let place = Place.unkept();
  let collector: Collector | undefined;
  try {
    const { installation, recipient, kind } = await service.json('/v1/whoami', whoami);
    // The feed would list nothing for a run that is not there, and not say so.
    if (run !== undefined) await service.json(`/v1/runs/${run}/files`, fileList);
    if (filters.length === 0)
      place = await Place.open(inbox.folder, `${installation} ${recipient ? recipientLabel(recipient) : kind}`);
    // An admin's copy is not the recipient's, so it acknowledges nothing.
    collector = new Collector(service, inbox, place, recipient !== null && filters.length === 0, options);
    for (let more = true; more; ) {
      const page = await service.json(
        `/v1/files?after=${place.after}&limit=${PAGE_LENGTH}${filters.join('')}${follow ? `&wait=${WAIT_SECONDS}` : ''}`,
        filePage,
      );
      await collector.collect(page.files, () => failure.abort());
      place.turnPage(page.next);
      await place.saved();
      more = follow || page.files.length > 0;
    }
  } catch (error) {
    await place.saved();
    if (!signal?.aborted) throw error;
  }
  return collector?.result ?? { downloaded: 0, withdrawn: 0 };
}
