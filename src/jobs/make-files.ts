import type pg from 'pg';
import type { RunOutline, RunTable } from '../domain/run.js';
import { messageOf } from '../domain/wording.js';
import { TooWideError } from '../flows/writer.js';
import { connectionPool } from '../store/connections.js';
import { isDiskFull, isOutage } from '../store/failures.js';
import type { Job, RenderedFile } from '../store/jobs.js';
import { loadSettlement, storeSections } from '../store/run-slice.js';
import { render, type SenderSettings } from './render.js';

export interface FileOrder {
  readonly databaseUrl: string;
  readonly outline: RunOutline;
  readonly tables: readonly RunTable[];
  readonly files: Job['files'];
  readonly settings: SenderSettings;
}

/** A failure is sorted here, since an error loses its class and its code when it leaves the thread. */
export type Made =
  | { readonly files: readonly RenderedFile[]; readonly times: Record<'loadMs' | 'renderMs' | 'storeMs', number> }
  | { readonly failure: 'outage' | 'impossible' | 'other'; readonly cause: string };

let pool: pg.Pool | undefined;

/** The bulk of a job. Its bytes stay in the thread: in the main one, they would keep the garbage collector busy. */
export async function makeFiles({ databaseUrl, outline, tables, files, settings }: FileOrder): Promise<Made> {
  pool ??= connectionPool(databaseUrl, {});
  try {
    const startedAt = Date.now();
    const run = await loadSettlement(pool, outline, tables);
    const loadedAt = Date.now();
    const rendered = render(run, files, settings);
    const renderedAt = Date.now();
    await storeSections(pool, outline.details.runNumber, rendered.sections);
    return {
      files: rendered.files,
      times: { loadMs: loadedAt - startedAt, renderMs: renderedAt - loadedAt, storeMs: Date.now() - renderedAt },
    };
  } catch (error) {
    const failure = error instanceof TooWideError ? 'impossible' : isOutage(error) ? 'outage' : 'other';
    return { failure, cause: causeOf(error) };
  }
}

export const causeOf = (error: unknown): string =>
  isDiskFull(error) ? "the database's disk is full" : messageOf(error);
