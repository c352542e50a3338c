import { expect } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { background, ownService, read, statusOf } from './service.js';

const RUNS = 24;
const FILES_IN_A_RUN = 3 * 4 + 3;

export async function expectEachFileOnce(env) {
  const { api, db } = await ownService(env, false);
  const workers = [1, 2].map(() => background(['worker'], { ...env, DATABASE_URL: db.address.url, SVAA_THREADS: '1' }));
  await Promise.all(workers.map((worker) => worker.printed(/started/)));
  await api.sendStandingData(sampleBundle());
  const sending = Promise.all(
    Array.from({ length: RUNS }, (_, i) => statusOf(api.sendRun(sampleBundle({ runNumber: i + 1 })))),
  );
  const seen = [];
  let after = '';
  while (seen.length < RUNS * FILES_IN_A_RUN) {
    const page = await read(api, `/v1/files?after=${after}&limit=4&wait=60`);
    expect(page.files).not.toEqual([]);
    seen.push(...page.files.map((file) => file.name));
    after = page.next;
  }
  expect(await sending).toEqual(Array(RUNS).fill(202));
  expect(new Set(seen).size).toBe(RUNS * FILES_IN_A_RUN);
  expect((await read(api, `/v1/files?after=${after}`)).files).toEqual([]);
  for (const worker of workers) expect(worker.logged('job done').length).toBeGreaterThan(0);
}
