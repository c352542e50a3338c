// What runs in a work thread. It touches no socket, so its memory and its failures are its own.
import { move, transferableSymbol, valueSymbol } from 'piscina';
import * as prepare from './prepare.js';
import { type RenderInput, render as renderFiles } from './render.js';
import { giveWayToRequests } from './thread-pool.js';

giveWayToRequests();

/** Hands the buffers over with the result, instead of copying them. */
function moving(result: object, views: readonly Uint8Array[]): unknown {
  return move({ [transferableSymbol]: views.map((view) => view.buffer), [valueSymbol]: result });
}

export function prepareRun(input: prepare.RunInput): unknown {
  const checked = prepare.prepareRun(input);
  return moving(checked, checked.refusal ? [] : Object.values(checked.value.tables).flat());
}

export function render(input: RenderInput): unknown {
  const rendered = renderFiles(input);
  return moving(rendered, 'sections' in rendered ? rendered.sections.map(({ data }) => data) : []);
}

export const { prepareStandingChange } = prepare;
