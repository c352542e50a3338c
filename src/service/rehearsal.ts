// V8 compiles a function only after it has run for a while, which makes a service's first run slower.
// So a new thread checks and renders an invented run while it has nothing else to do. Nothing of that is kept.

import { setImmediate } from 'node:timers/promises';
import { FLOWS } from '../catalogue.js';
import { USUAL_FACTORS } from '../domain/correction.js';
import { partFileName, RUN_PARTS, type RunTable } from '../domain/run.js';
import { Settlement } from '../domain/settlement.js';
import { fileRenderer } from '../generators/flow-file.js';
import type { BundleSources } from '../inputs/bundle/sources.js';
import { Findings } from '../inputs/findings.js';
import { checkRun } from '../inputs/run/check.js';
import { standingFileOf } from '../inputs/standing/file-names.js';
import { encodeSeriesOf, type SendPart, sendingTo } from '../intake/prepare.js';
import { passed } from '../resources/problems.js';
import { sampleBundle } from '../sample/bundle.js';
import { decodeDisconnections, decodeSeries } from '../store/runs/bulk-rows.js';
import type { Batch } from '../store/runs/insert-run.js';

/** Together a little over a second of one core. With half as many passes, a third of the gain was lost. */
const PASSES = 16;
const SIZE = { unitCount: 25, tariffCount: 200 };

function inventedSources(): BundleSources {
  const sources = Object.entries(sampleBundle(SIZE)).map(([name, text]) => {
    const bytes = Buffer.from(text);
    return { name, chunks: () => [bytes] };
  });
  return {
    parts: Object.fromEntries(RUN_PARTS.map((part) => [part, sources.find(({ name }) => name === partFileName(part))])),
    standing: sources.filter(({ name }) => standingFileOf(name)),
  };
}

function checkAndRender(sources: BundleSources): number {
  const [findings, batches]: [Findings, Batch[]] = [new Findings(), []];
  const keep: SendPart = (_name, part) => 'table' in part && batches.push(part);
  const rules = { stored: undefined, usualFactors: USUAL_FACTORS };
  const checked = passed(findings.conclude(checkRun(sources, rules, findings, sendingTo(keep)))).value;
  const { jobs } = encodeSeriesOf(checked, keep);
  const copied = (table: RunTable): Buffer[] =>
    batches.filter((batch) => batch.table === table).map(({ rows }) => Buffer.concat(rows));
  const run = new Settlement(checked.outline, {
    unitSeries: copied('unitSeries').flatMap(decodeSeries),
    classTotals: copied('classTotals').flatMap(decodeSeries),
    disconnections: copied('disconnections').flatMap(decodeDisconnections),
  });
  const renderer = fileRenderer(FLOWS, run, { senderId: 'NONE', testFlag: 'NONE', layouts: {} });
  return jobs.flat().map((to) => renderer.render({ id: 1n, to })).length;
}

/** Gives way to the thread's other tasks between passes, and stops at the signal. It gives the count of files made. */
export async function rehearse(signal: AbortSignal): Promise<number> {
  let sources: BundleSources | undefined;
  let files = 0;
  for (let pass = 0; pass < PASSES && !signal.aborted; pass++) {
    sources ??= inventedSources();
    files += checkAndRender(sources);
    await setImmediate();
  }
  return files;
}
