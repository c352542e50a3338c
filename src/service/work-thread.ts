// What runs in a work thread. Its memory and its failures are its own.
import type { MessagePort } from 'node:worker_threads';
import * as prepare from '../intake/prepare.js';
import * as generate from '../jobs/generate-thread.js';
import { giveWayToRequests } from '../support/thread-pool.js';
import { type DraftOrder, withDrafts } from './drafts.js';
import * as rehearsal from './rehearsal.js';

giveWayToRequests();

const atWork = new AbortController();

let rehearsed: Promise<number> | undefined;

export function rehearse(): Promise<number> {
  rehearsed ??= rehearsal.rehearse(atWork.signal);
  return rehearsed;
}

/**
 * The parts go to the port by name, and then null. Their buffers are copied: once a thread has handed one over, V8 throws
 * away all its compiled code that uses any buffer, and checks every later use.
 */
export async function prepareRun({ port, ...input }: prepare.RunInput & { port: MessagePort }): Promise<void> {
  atWork.abort();
  try {
    await prepare.prepareRun(input, (name, part) => port.postMessage({ name, part }));
    port.postMessage(null);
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
