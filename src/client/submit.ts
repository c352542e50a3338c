import { openAsBlob } from 'node:fs';
import { type Run, run } from '../resources/runs.js';
import { type StandingOutcome, standingOutcome } from '../resources/standing-data.js';
import { bodyOf, type Connection } from './connection.js';

interface NamedFile {
  readonly name: string;
  readonly path: string;
}

async function formOf(files: Iterable<[string, NamedFile | undefined]>): Promise<RequestInit> {
  const body = new FormData();
  for (const [field, file] of files) if (file) body.append(field, await openAsBlob(file.path), file.name);
  return { method: 'POST', body };
}

export async function mergeStandingData(service: Connection, files: readonly NamedFile[]): Promise<StandingOutcome> {
  return service.json('/v1/standing-data', standingOutcome, await formOf(files.map((file) => ['file', file])));
}

export async function sendRun(
  service: Connection,
  parts: Record<string, NamedFile | undefined>,
  hold: string,
): Promise<{ run: Run; isNew: boolean }> {
  return service.request(`/v1/runs?hold=${hold}`, await formOf(Object.entries(parts)), async (response) => ({
    run: await bodyOf(response, run),
    isNew: response.status === 202,
  }));
}

export const readRun = (service: Connection, runNumber: number): Promise<Run> =>
  service.json(`/v1/runs/${runNumber}`, run);
