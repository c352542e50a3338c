import { createHash } from 'node:crypto';
import { z } from 'zod';
import { STANDING_KINDS } from '../../src/domain/standing-data.js';
import { filePage } from '../../src/resources/files.js';
import { ApiClient } from './api-client.js';

export interface Probes {
  /** The first is an admin's. */
  readonly keys: readonly string[];
  readonly cursors: readonly string[];
}

/** What each key can read of a service, by request. Downloads come last, since they add to the audit trail. */
export async function snapshotOf(url: string, { keys, cursors }: Probes): Promise<Record<string, unknown>> {
  const snapshot: Record<string, unknown> = {};
  const admin = new ApiClient(url, keys[0]);
  for (const path of [
    'runs',
    'runs/1/factors',
    'api-keys',
    'audit?limit=1000',
    ...STANDING_KINDS.map((kind) => `standing-data/${kind}`),
  ]) {
    snapshot[path] = await admin.expect(z.unknown(), 'GET', `/v1/${path}`);
  }
  for (const [index, key] of keys.entries()) {
    for (const path of ['whoami', ...cursors.map((cursor) => `files?after=${cursor}`)]) {
      const response = await new ApiClient(url, key).call('GET', `/v1/${path}`);
      snapshot[`key ${index}: ${path}`] = response.ok ? await response.json() : response.status;
    }
  }
  for (const file of (await admin.expect(filePage, 'GET', '/v1/files')).files) {
    if (!file.withdrawnAt)
      snapshot[file.name] = createHash('sha256')
        .update(await admin.download(file))
        .digest('hex');
  }
  return snapshot;
}
