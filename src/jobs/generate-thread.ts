import { setImmediate } from 'node:timers/promises';
import pLimit from 'p-limit';
import { FLOWS } from '../catalogue.js';
import type { RenderedFile } from '../domain/rendered-file.js';
import type { RunOutline, RunTable } from '../domain/run.js';
import type { BmUnit } from '../domain/standing-data.js';
import { type FileRenderer, fileRenderer, type SenderSettings } from '../generators/flow-file.js';
import { storeSections } from '../store/delivery/sections.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { threadConnections } from '../store/postgres/thread-connections.js';
import { loadVolumes } from '../store/runs/bulk.js';
import type { Job } from '../store/runs/jobs.js';

export interface FileOrder {
  readonly database: DatabaseAddress;
  readonly jobId: bigint;
  readonly outline: RunOutline;
  /** The BM Units of the suppliers whose files these are, if their flows read any. */
  readonly bmUnits: readonly BmUnit[];
  readonly tables: readonly RunTable[];
  readonly files: Job['files'];
  readonly settings: SenderSettings;
}

export interface MadeFiles {
  readonly files: readonly RenderedFile[];
  readonly times: Record<'loadMs' | 'renderMs' | 'storeMs', number>;
}

const oneAtATime = pLimit(1);

/** It pauses after each file, so that the thread's other job can be read or stored meanwhile. */
async function renderInTurns(renderer: FileRenderer, files: Job['files']): Promise<RenderedFile[]> {
  const rendered: RenderedFile[] = [];
  for (const file of files) rendered.push(await setImmediate(renderer.render(file)));
  return rendered;
}

/** The bulk of a job. Its bytes stay in the thread: in the main one, they would keep the garbage collector busy. */
export async function makeFiles({
  database,
  jobId,
  outline,
  bmUnits,
  tables,
  files,
  settings,
}: FileOrder): Promise<MadeFiles> {
  const db = threadConnections(database);
  const startedAt = Date.now();
  const volumes = await loadVolumes(db, outline, bmUnits, tables);
  const loadedAt = Date.now();
  const renderer = fileRenderer(FLOWS, volumes, settings);
  const rendered = await oneAtATime(renderInTurns, renderer, files);
  const renderedAt = Date.now();
  await storeSections(db, jobId, renderer.sections());
  return {
    files: rendered,
    times: { loadMs: loadedAt - startedAt, renderMs: renderedAt - loadedAt, storeMs: Date.now() - renderedAt },
  };
}
