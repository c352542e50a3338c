import { setMaxListeners } from 'node:events';
import { z } from 'zod';
import { recipientLabel } from '../domain/addressee.js';
import { INBOX_LAYOUTS_FILE } from '../flows/inbox-layouts.js';
import { whoamiOfAnyRelease } from '../resources/access.js';
import { filePage } from '../resources/files.js';
import { LARGEST_LIMIT } from '../resources/limits.js';
import { sha256Of } from '../support/digest.js';
import { readIfThere } from '../support/files.js';
import { Collector } from './collector.js';
import { Connection, USUAL_PATIENCE_MS } from './connection.js';
import { filesOfRun } from './download.js';
import { ServiceError } from './errors.js';
import { Inbox } from './inbox.js';
import { acquireLock } from './lock.js';
import { OutFolder } from './out-folder.js';
import { Place, type Reader, readerName } from './place.js';
import type { PullOptions, PullResult } from './pull-options.js';

const WAIT_SECONDS = 55;

async function identify(service: Connection): Promise<Reader & { isRecipient: boolean }> {
  const { installation, kind, recipients } = await service.json('/v1/whoami', whoamiOfAnyRelease);
  const labels = recipients.map(recipientLabel).sort();
  return { installation, ids: labels.join(',') || kind, isRecipient: labels.length > 0 };
}

/** Copies the service's editions into the inbox, where the commands that read files look for them. */
async function keepLayouts(service: Connection, folder: OutFolder): Promise<void> {
  try {
    const text = `${JSON.stringify(await service.json('/v1/layouts', z.json()), null, 2)}\n`;
    if (text !== readIfThere(folder.pathOf(INBOX_LAYOUTS_FILE))) await folder.write(INBOX_LAYOUTS_FILE, text);
  } catch (error) {
    // Releases 1.0 and 1.1 of the service do not have the route.
    if (!(error instanceof ServiceError && error.status === 404)) throw error;
  }
}

const isFiltered = ({ run, from, to }: PullOptions): boolean => (run ?? from ?? to) !== undefined;

function feedPath(after: string, { run, from, to, follow }: PullOptions): string {
  // Pages are as long as they can be, since no download is under way between two of them.
  const query = { after, limit: LARGEST_LIMIT, run, from, to, wait: follow ? WAIT_SECONDS : undefined };
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return `/v1/files?${given.map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`).join('&')}`;
}

async function readFeed(
  service: Connection,
  folder: OutFolder,
  place: Place,
  collector: Collector,
  options: PullOptions,
): Promise<void> {
  await keepLayouts(service, folder);
  await collector.collect(await collector.stillLacking());
  for (;;) {
    const page = await service.json(feedPath(place.after, options), filePage);
    // The layouts are read after the page, so that they have the edition of every file in it.
    if (page.files.length > 0) await keepLayouts(service, folder);
    await collector.collect(page.files.filter((file) => !place.isPast(file)));
    place.turnPage(page.next);
    await place.save();
    if (options.follow) await collector.collect(await collector.stillLacking());
    else if (page.files.length === 0) break;
  }
  if (collector.causes.size > 0) throw [...collector.causes.values()][0];
}

/** Downloads what is new, verifies it, acknowledges it, and remembers its place. */
export async function pull(options: PullOptions): Promise<PullResult> {
  const { patienceMs = options.follow ? Number.POSITIVE_INFINITY : USUAL_PATIENCE_MS, onWait } = options;
  const ending = new AbortController();
  const signal = AbortSignal.any(options.signal ? [options.signal, ending.signal] : [ending.signal]);
  setMaxListeners(0, signal);
  const service = new Connection({ ...options, signal, patienceMs });
  const folder = await OutFolder.open(options.out, true);
  let releaseLock: (() => Promise<void>) | undefined;
  let collector: Collector | undefined;
  try {
    const reader = await identify(service);
    const keepsPlace = !isFiltered(options);
    // The feed would list nothing for a run that is not there, and not say so.
    if (options.run !== undefined) await filesOfRun(service, options.run);
    if (keepsPlace) {
      // Each place has its own lock, so that keys for different ids can follow the feed into one folder.
      const lock = folder.pathOf(`.svaa-pull-${sha256Of(readerName(reader)).slice(0, 12)}.lock`);
      releaseLock = await acquireLock(lock, { patienceMs, signal, onWait, onLost: (error) => ending.abort(error) });
    }
    const place = new Place(folder, reader, keepsPlace);
    // An admin's copy is not the recipient's, so it acknowledges nothing.
    const acknowledges = reader.isRecipient && keepsPlace;
    collector = new Collector(service, new Inbox(folder, place), place, { ...options, signal, acknowledges });
    // A pull that has lost its lock leaves the place to the one that has it now.
    await readFeed(service, folder, place, collector, options).finally(() =>
      ending.signal.aborted ? place.cancelSave() : place.save(),
    );
  } catch (error) {
    if (!options.signal?.aborted) throw ending.signal.reason ?? error;
  } finally {
    ending.abort();
    await collector?.discardDownloads();
    await releaseLock?.();
  }
  return collector?.counts ?? { downloaded: 0, withdrawn: 0 };
}
