// What runs in a work thread. Its memory and its failures are its own.
import { move, transferableSymbol, valueSymbol } from 'piscina';
import * as prepare from '../intake/prepare.js';
import { giveWayToRequests } from '../support/thread-pool.js';

giveWayToRequests();

/** Hands the buffers over with the result, instead of copying them. */
function moving(result: object, views: readonly Uint8Array[]): unknown {
  return move({ [transferableSymbol]: views.map((view) => view.buffer), [valueSymbol]: result });
}

export async function prepareRun(input: prepare.RunInput): Promise<unknown> {
  const checked = await prepare.prepareRun(input);
  return moving(
    checked,
    checked.refusal ? [] : [...Object.values(checked.value.tables).flat(), ...checked.value.summary.rows],
  );
}

export { makeFiles } from '../jobs/generate-thread.js';
export const { prepareStandingChange } = prepare;
export { screenRun, summariseRun } from '../jobs/summary-thread.js';
export { writeFiles } from './write-files.js';
