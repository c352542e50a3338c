import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { succeeded } from '../../tools/harness/api-client.js';
import { query, writeBundle } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import { downloadAll } from './bundles.js';
import { freshDatabase, ownService, read, statusOf, tempFolder } from './service.js';

const RELEASE_1_0 = new URL('../releases/d4be998ebc64/dump.sql', import.meta.url);

export async function move(api, runNumber, action) {
  expect(await statusOf(api.call('POST', `/v1/runs/${runNumber}/${action}`))).toBe(202);
  await until(
    `the ${action}`,
    async () => Boolean((await read(api, `/v1/runs/${runNumber}`)).archivedAt) === (action === 'archive'),
  );
}

export const settingFor = (folder) => ({ SVAA_ARCHIVE_URL: pathToFileURL(folder).href });

export const objectsIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .sort();

/** Starts a service whose run 1 is in an archive folder. */
export async function withArchivedRun(folder = writeBundle(path.join(tempFolder(), 'archive'), {})) {
  const service = await ownService(settingFor(folder));
  await service.api.submit(sampleBundle());
  const files = await downloadAll(service.api, 1);
  await move(service.api, 1, 'archive');
  return { ...service, folder, files };
}

/** Asks for a move that must fail, and gives its cause. */
export async function failedMove(api, runNumber, action) {
  await succeeded(api.call('POST', `/v1/runs/${runNumber}/${action}`));
  return until('the cause', async () => (await read(api, `/v1/runs/${runNumber}`)).archive?.error);
}

export const archiveStatus = async (api) => (await read(api, '/v1/storage')).archive;

export const purge = async (api, runNumber) =>
  (await (await succeeded(api.call('POST', `/v1/runs/${runNumber}/purge`))).json()).isErasedFromArchive;

/** Gives what every route that reads a run answers, but for where the run is. */
async function answersAbout(api, n, other) {
  const files = await api.filesOf(n);
  const volumes = '/v1/volumes?from=2025-01-15&to=2025-01-15&code=SF';
  const routes = [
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
    ].map((route) => `/v1/runs/${n}/${route}`),
    `${volumes}&by=gspGroup,period&against=R1`,
    `${volumes}&by=bmUnit,ccc,period&against=R1&format=csv`,
    `/v1/files?run=${n}`,
    '/v1/deliveries',
    ...files.map(({ id }) => `/v1/files/${id}/content`),
    ...['json', 'zhv', 'csv'].map((form) => `/v1/files/${files[0].id}/content?format=${form}`),
  ];
  const { archivedAt, archive, ...run } = await read(api, `/v1/runs/${n}`);
  const answers = { run };
  for (const route of routes) {
    const body = await (await succeeded(api.call('GET', route))).arrayBuffer();
    answers[route] = createHash('sha256').update(Buffer.from(body)).digest('hex');
  }
  answers.range = await (
    await api.call('GET', `/v1/files/${files[0].id}/content`, undefined, { range: 'bytes=100-199' })
  ).text();
  return answers;
}

const BULK = ['unit_series', 'class_totals', 'disconnections', 'sections'];

/** Run 1 was stored by release 1.0, and run 10 by this one. */
export async function expectSameAnswersThroughout(env) {
  const DATABASE_URL = await freshDatabase();
  await query(DATABASE_URL, readFileSync(RELEASE_1_0, 'utf8'));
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
