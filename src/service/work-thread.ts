// What runs in a work thread. Its memory and its failures are its own.
import type { MessagePort } from 'node:worker_threads';
import * as prepare from '../intake/prepare.js';
import * as generate from '../jobs/generate-thread.js';
import type { Checked } from '../resources/faults.js';
import type { PreparedRun } from '../store/runs/insert-run.js';
import { giveWayToRequests } from '../support/thread-pool.js';
import { type DraftOrder, withDrafts } from './drafts.js';

giveWayToRequests();

/** The early parts go to the port, and then null. A batch's buffers are handed over, instead of being copied. */
export async function prepareRun({
  port,
  ...input
}: prepare.RunInput & { port: MessagePort }): Promise<Checked<PreparedRun>> {
  try {
    const checked = await prepare.prepareRun(input, {
      onOutline: (outline) => port.postMessage(outline),
      onBatch: (batch) => port.postMessage(batch, [...new Set(batch.rows.map((view) => view.buffer))]),
    });
    port.postMessage(null);
    return checked;
  } finally {
    port.close();
  }
}

export function makeFiles({ drafts, ...order }: generate.FileOrder & { drafts?: DraftOrder }): Promise<generate.Made> {
  return generate.makeFiles(order, (renderer) => (drafts ? withDrafts(renderer, drafts) : renderer));
}
export const { prepareStandingChange } = prepare;
export { screenRun, summariseRun } from '../jobs/summary-thread.js';
export { writeFiles } from './write-files.js';
