import { openAsBlob } from 'node:fs';
import type { Hold } from '../domain/hold.js';
import { type DryRun, dryRun, type Run, run } from '../resources/runs.js';
import { type Screening, screening } from '../resources/screening.js';
import { bodyOf, type Connection } from './connection.js';

interface FileToSend {
  readonly name: string;
  readonly path: string;
  /** The name of its part. */
  readonly as: string;
}

async function formOf(files: readonly FileToSend[]): Promise<FormData> {
  const body = new FormData();
  // A part's file name cannot hold a folder's slash.
  for (const { name, path, as } of files)
    body.append(as, as === 'unread' ? new Blob([]) : await openAsBlob(path), name.replace(/\/$/, ''));
  return body;
}

export async function tryRun(service: Connection, files: readonly FileToSend[]): Promise<DryRun> {
  return service.json('/v1/runs?dryRun=true', dryRun, { method: 'POST', body: await formOf(files) });
}

export async function sendRun(
  service: Connection,
  files: readonly FileToSend[],
  hold: Hold | undefined,
): Promise<{ run: Run; isNew: boolean }> {
  const body = await formOf(files);
  return service.request(`/v1/runs${hold ? `?hold=${hold}` : ''}`, { method: 'POST', body }, async (response) => ({
    run: await bodyOf(response, run),
    isNew: response.status === 202,
  }));
}

export const readRun = (service: Connection, runNumber: number): Promise<Run> =>
  service.json(`/v1/runs/${runNumber}`, run);

export const readScreening = (service: Connection, runNumber: number): Promise<Screening> =>
  service.json(`/v1/runs/${runNumber}/screening`, screening);
