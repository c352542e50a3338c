// What runs in a work thread. Its memory and its failures are its own.
import type { MessagePort } from 'node:worker_threads';
import * as prepare from '../intake/prepare.js';
import * as generate from '../jobs/generate-thread.js';
import type { Checked } from '../resources/faults.js';
import type { PreparedRun } from '../store/runs/insert-run.js';
import { giveWayToRequests } from '../support/thread-pool.js';
import { type DraftOrder, withDrafts } from './drafts.js';
import * as rehearsal from './rehearsal.js';

giveWayToRequests();

const atWork = new AbortController();

export const rehearse = (): Promise<number> => rehearsal.rehearse(atWork.signal);

/**
 * The early parts go to the port, and then null. Their buffers are copied: once a thread has handed one over, V8 throws
 * away all its compiled code that uses any buffer, and checks every later use.
 */
export async function prepareRun({
  port,
  ...input
}: prepare.RunInput & { port: MessagePort }): Promise<Checked<PreparedRun>> {
  atWork.abort();
  try {
    const checked = await prepare.prepareRun(input, {
      onOutline: (outline) => port.postMessage(outline),
      onBatch: (batch) => port.postMessage(batch),
    });
    port.postMessage(null);
    return checked;
  } finally {
    port.close();
  }
}

export function makeFiles({ drafts, ...order }: generate.FileOrder & { drafts?: DraftOrder }): Promise<generate.Made> {
  atWork.abort();
  return generate.makeFiles(order, (renderer) => (drafts ? withDrafts(renderer, drafts) : renderer));
}
export const { prepareStandingChange } = prepare;
export { screenRun, summariseRun } from '../jobs/summary-thread.js';
export { writeFiles } from './write-files.js';
