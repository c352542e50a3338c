import { chmodSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import pg from 'pg';
import { accessTo } from '../../src/store/embedded/cluster.js';
import type { Files } from './api-client.js';

/** Any user may pass through it, since Postgres does not run as root. */
export function scratchFolder(purpose: string): string {
  const folder = mkdtempSync(path.join(tmpdir(), `svaa-${purpose}-`));
  chmodSync(folder, 0o755);
  return folder;
}

export function writeBundle(folder: string, files: Files): string {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(path.join(folder, name), content);
  return folder;
}

export function embeddedUrl(dataFolder: string): string {
  const { port, password } = accessTo(path.join(dataFolder, 'postgres'));
  return `postgresql://svaa:${password}@127.0.0.1:${port}/postgres`;
}

/** On a connection of its own. */
export async function query<Row extends pg.QueryResultRow>(
  url: string,
  text: string,
  values?: unknown[],
): Promise<Row[]> {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    return (await client.query<Row>(text, values)).rows;
  } finally {
    await client.end();
  }
}
