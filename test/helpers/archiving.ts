import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { succeeded } from '../../tools/harness/api-client.js';
import { query } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import { freshDatabase, ownService, read, statusOf } from './service.js';

const FIRST_RELEASE = new URL('../releases/d4be998ebc64/dump.sql', import.meta.url);

export async function move(api, runNumber, action) {
  expect(await statusOf(api.call('POST', `/v1/runs/${runNumber}/${action}`))).toBe(202);
  await until(
    `the ${action}`,
    async () => Boolean((await read(api, `/v1/runs/${runNumber}`)).archivedAt) === (action === 'archive'),
  );
}

/** What every route that reads a run answers, but for where the run is. */
export async function answersAbout(api, n, other) {
  const files = await api.filesOf(n);
  const volumes = '/v1/volumes?from=2025-01-15&to=2025-01-15&code=SF';
  const paths = [
    ...[
      'factors',
      'screening',
      'shape',
      'files',
      'files.zip',
      'reconciliation',
      `compare/${other}`,
      'volumes?supplier=ALFA',
      'volumes/35?supplier=BRVO',
      'explain?bmUnit=2__CALFA000&ccc=109&period=35',
    ].map((path) => `/v1/runs/${n}/${path}`),
    `${volumes}&by=gspGroup,period&against=R1`,
    `${volumes}&by=bmUnit,ccc,period&against=R1&format=csv`,
    `/v1/files?run=${n}`,
    '/v1/deliveries',
    ...files.map(({ id }) => `/v1/files/${id}/content`),
    ...['json', 'zhv', 'csv'].map((form) => `/v1/files/${files[0].id}/content?format=${form}`),
  ];
  const { archivedAt, archive, ...run } = await read(api, `/v1/runs/${n}`);
  const answers = { run };
  for (const path of paths) {
    const body = await (await succeeded(api.call('GET', path))).arrayBuffer();
    answers[path] = createHash('sha256').update(Buffer.from(body)).digest('hex');
  }
  answers.range = await (
    await api.call('GET', `/v1/files/${files[0].id}/content`, undefined, { range: 'bytes=100-199' })
  ).text();
  return answers;
}

const BULK = ['unit_series', 'class_totals', 'disconnections', 'sections'];

/** Run 1 was stored by the first release, and run 10 by this one. */
export async function expectSameAnswersThroughout(env) {
  const DATABASE_URL = await freshDatabase();
  await query(DATABASE_URL, readFileSync(FIRST_RELEASE, 'utf8'));
  const { api, sql } = await ownService({ DATABASE_URL, ...env });
  await api.submit(sampleBundle({ runNumber: 10, settlementCode: 'R1', readings: 2 }));
  await api.settled(4);
  await until('the summaries', async () => (await read(api, '/v1/runs')).runs.every((run) => run.importMwh));
  await api.call('POST', '/v1/runs/4/withdraw');
  const answers = async () => [await answersAbout(api, 1, 10), await answersAbout(api, 10, 1)];
  const bulk = () =>
    Promise.all(
      BULK.map(async (table) =>
        (
          await sql(
            `SELECT DISTINCT md5((to_jsonb(t) - 'id')::text) FROM ${table} t WHERE run_number IN (1, 10) ORDER BY 1`,
          )
        ).map(({ md5 }) => md5),
      ),
    );
  const [before, rows] = [await answers(), await bulk()];
  for (const runNumber of [1, 10]) await move(api, runNumber, 'archive');
  expect(await bulk()).toEqual([[], [], [], []]);
  expect(await answers()).toEqual(before);
  for (const runNumber of [1, 10]) await move(api, runNumber, 'restore');
  expect(await bulk()).toEqual(rows);
  expect(await answers()).toEqual(before);
  return api;
}
