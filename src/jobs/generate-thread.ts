import { setImmediate } from 'node:timers/promises';
import pLimit from 'p-limit';
import { FLOWS } from '../catalogue.js';
import type { RenderedFile } from '../domain/rendered-file.js';
import type { RunOutline, RunTable } from '../domain/run.js';
import { TooWideError } from '../flows/writing/writer.js';
import type { FileRenderer, SenderSettings } from '../generators/flow-file.js';
import { fileRenderer } from '../generators/flow-file.js';
import { storeSections } from '../store/delivery/sections.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { causeOf, isOutage } from '../store/postgres/failures.js';
import { loadSettlement } from '../store/runs/bulk.js';
import type { Job } from '../store/runs/jobs.js';
import { threadConnections } from './thread-connections.js';

export interface FileOrder {
  readonly database: DatabaseAddress;
  readonly jobId: bigint;
  readonly outline: RunOutline;
  readonly tables: readonly RunTable[];
  readonly files: Job['files'];
  readonly settings: SenderSettings;
}

/** A failure is sorted here, since an error loses its class and its code when it leaves the thread. */
export type Made =
  | { readonly files: readonly RenderedFile[]; readonly times: Record<'loadMs' | 'renderMs' | 'storeMs', number> }
  | { readonly failure: 'outage' | 'impossible' | 'other'; readonly cause: string };

const oneAtATime = pLimit(1);

/** It pauses after each file, so that the thread's other job can be read or stored meanwhile. */
async function renderInTurns(renderer: FileRenderer, files: Job['files']): Promise<RenderedFile[]> {
  const rendered: RenderedFile[] = [];
  for (const file of files) rendered.push(await setImmediate(renderer.render(file)));
  return rendered;
}

/** The bulk of a job. Its bytes stay in the thread: in the main one, they would keep the garbage collector busy. */
export async function makeFiles(
  { database, jobId, outline, tables, files, settings }: FileOrder,
  wrap = (renderer: FileRenderer) => renderer,
): Promise<Made> {
  const db = threadConnections(database);
  try {
    const startedAt = Date.now();
    const run = await loadSettlement(db, outline, tables);
    const loadedAt = Date.now();
    const renderer = wrap(fileRenderer(FLOWS, run, settings));
    const rendered = await oneAtATime(renderInTurns, renderer, files);
    const renderedAt = Date.now();
    await storeSections(db, jobId, renderer.sections());
    return {
      files: rendered,
      times: { loadMs: loadedAt - startedAt, renderMs: renderedAt - loadedAt, storeMs: Date.now() - renderedAt },
    };
  } catch (error) {
    const failure = error instanceof TooWideError ? 'impossible' : isOutage(error) ? 'outage' : 'other';
    return { failure, cause: causeOf(error) };
  }
}
