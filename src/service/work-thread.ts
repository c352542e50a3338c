// What runs in a work thread. Its memory and its failures are its own.
import type { MessagePort } from 'node:worker_threads';
import { move, transferableSymbol, valueSymbol } from 'piscina';
import * as prepare from '../intake/prepare.js';
import * as generate from '../jobs/generate-thread.js';
import { giveWayToRequests } from '../support/thread-pool.js';
import { type DraftOrder, withDrafts } from './drafts.js';

giveWayToRequests();

/** The early parts go to their ports. The volumes' buffers are handed over, instead of being copied. */
export async function prepareRun({
  checkPort,
  tablesPort,
  ...input
}: prepare.RunInput & Record<'checkPort' | 'tablesPort', MessagePort>): Promise<unknown> {
  const volumes = await prepare.prepareRun(input, {
    onChecked: (checked) => checkPort.postMessage(checked),
    onTables: (tables) => tablesPort.postMessage(tables),
  });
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
