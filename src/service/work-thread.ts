// What runs in a work thread. Its memory and its failures are its own.
import type { MessagePort } from 'node:worker_threads';
import { move, transferableSymbol, valueSymbol } from 'piscina';
import * as prepare from '../intake/prepare.js';
import * as generate from '../jobs/generate-thread.js';
import { giveWayToRequests } from '../support/thread-pool.js';
import { type DraftOrder, withDrafts } from './drafts.js';

giveWayToRequests();

/** The first part goes to `port`. The volumes' buffers are handed over, instead of being copied. */
export async function prepareRun({ port, ...input }: prepare.RunInput & { port: MessagePort }): Promise<unknown> {
  const volumes = await prepare.prepareRun(input, (checked) => port.postMessage(checked));
  if (!volumes) return undefined;
  const buffers = [...volumes.unitSeries, ...volumes.summary.rows].map((view) => view.buffer);
  return move({ [transferableSymbol]: buffers, [valueSymbol]: volumes });
}

export function makeFiles({ drafts, ...order }: generate.FileOrder & { drafts?: DraftOrder }): Promise<generate.Made> {
  return generate.makeFiles(order, (renderer) => (drafts ? withDrafts(renderer, drafts) : renderer));
}
export const { prepareStandingChange } = prepare;
export { screenRun, summariseRun } from '../jobs/summary-thread.js';
export { writeFiles } from './write-files.js';
