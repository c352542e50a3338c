import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { until } from '../../tools/harness/svaa-process.js';
import { alterStoredFile } from '../helpers/alter.js';
import { scenario } from '../helpers/bundles.js';
import { answer, ownService, read, sharedService } from '../helpers/service.js';

const service = sharedService();

/** Makes Postgres itself refuse a run's rows in a table. */
async function refuseRows(table, runNumber, condition) {
  await service.sql(`CREATE OR REPLACE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no luck' USING ERRCODE = TG_ARGV[0]; END $$;
    CREATE TRIGGER refuse BEFORE INSERT ON ${table} FOR EACH ROW WHEN (NEW.run_number = ${runNumber}) EXECUTE FUNCTION refuse('${condition}')`);
  return () => service.sql(`DROP TRIGGER refuse ON ${table}`);
}

test('a job that always fails ends its run with the cause, holds up no other, and can be retried', async () => {
  const { api } = service;
  const mend = await refuseRows('sections', 1, 'raise_exception');
  await api.sendStandingData(sampleBundle());
  await api.sendRun(sampleBundle({ runNumber: 1 }));
  expect((await api.load(sampleBundle({ runNumber: 2 }))).state).toBe('published');
  expect(await api.settled(1)).toMatchObject({
    state: 'failed',
    error: expect.stringMatching(/failed 3 times: no luck/),
  });
  expect([await api.filesOf(1), await read(api, '/metrics')]).toEqual([
    [],
    expect.stringContaining('svaa_runs_failed_total 1'),
  ]);
  await mend();
  await api.call('POST', '/v1/runs/1/retry');
  expect(await api.settled(1)).toMatchObject({ state: 'published', error: null });
});

test('jobs that wait for Postgres hold up no upload', async () => {
  const { api, db, sql } = service;
  await api.sendStandingData(sampleBundle());
  await db.transaction(async (tx) => {
    await tx.client.query('LOCK sections IN SHARE MODE');
    await api.sendRun(sampleBundle({ runNumber: 11 }));
    await until(
      'two jobs to wait',
      async () => (await sql(`SELECT FROM pg_locks WHERE relation = 'sections'::regclass AND NOT granted`)).length >= 2,
    );
    expect((await api.sendRun(sampleBundle({ runNumber: 12 }))).status).toBe(202);
  });
  expect((await api.settled(12)).state).toBe('published');
});

test('a reissue that fails leaves the run as it was', async () => {
  const { api } = service;
  await api.load(sampleBundle({ runNumber: 3 }));
  const mend = await refuseRows('sections', 3, 'disk_full');
  await api.call('POST', '/v1/runs/3/reissue');
  expect(await api.settled(3)).toMatchObject({
    state: 'published',
    reissue: { state: 'failed', error: expect.stringContaining('disk is full') },
  });
  expect(await api.filesOf(3)).toHaveLength(15);
  await mend();
});

test("a database's full disk refuses an upload clearly, and stores none of it", async () => {
  const mend = await refuseRows('files', 4, 'disk_full');
  await service.api.sendStandingData(sampleBundle());
  expect(await answer(service.api.sendRun(sampleBundle({ runNumber: 4 })))).toMatchObject({
    status: 507,
    body: { code: 'storage-full' },
  });
  expect(await service.sql('SELECT FROM unit_series WHERE run_number = 4')).toEqual([]);
  await mend();
});

test('a value too wide for its field fails the run, by name', async () => {
  const bundle = scenario('worked-example', { runNumber: 5 });
  const factors = `gsp_group_id,period,import_factor,export_factor\n${Array.from({ length: 48 }, (_, i) => `_A,${i + 1},${i === 6 ? 999_999_999 : 1},1\n`).join('')}`;
  const run = await service.api.load({ ...bundle, 'factors.csv': factors });
  expect(run).toMatchObject({
    state: 'failed',
    error: expect.stringMatching(/for X:ALFA: .*MCC 108, S\w+ 7: correctedConsumption 599999999400.000 is too wide/),
  });
});

test('a job that keeps killing its worker fails its run', async () => {
  const idle = await ownService({}, false);
  await idle.api.sendStandingData(sampleBundle());
  await idle.api.sendRun(sampleBundle());
  await idle.sql('UPDATE jobs SET starts = 20');
  await ownService({ DATABASE_URL: idle.db.address.url });
  expect(await idle.api.settled(1)).toMatchObject({
    state: 'failed',
    error: expect.stringContaining('started 20 times'),
  });
});

test('jobs that the queue has lost are queued again', async () => {
  const { api } = service;
  await api.load(sampleBundle({ runNumber: 6 }), '?hold=true');
  await service.sql(
    `UPDATE runs SET state = 'queued' WHERE run_number = 6; UPDATE jobs SET done_at = NULL WHERE run_number = 6`,
  );
  expect((await api.settled(6)).state).toBe('held');
  expect(await service.sql('SELECT FROM sections WHERE run_number = 6 GROUP BY sha256 HAVING count(*) > 1')).toEqual(
    [],
  );
});

test.each([
  [
    'a changed section',
    (runNumber) => alterStoredFile(service, runNumber, 'D0397_X_ALFA', (text) => text.replace('Alfa', 'Alfb')),
    7,
  ],
  ['a lost section', (runNumber) => service.sql(`DELETE FROM sections WHERE run_number = ${runNumber}`), 8],
  [
    'a changed header',
    (runNumber) =>
      service.sql(`UPDATE files SET header = replace(header, 'OPER', 'TR01') WHERE run_number = ${runNumber}`),
    9,
  ],
])('a file with %s is not served in any form, and its reissue is', async (_, damage, runNumber) => {
  const { api } = service;
  await api.load(sampleBundle({ runNumber }));
  await damage(runNumber);
  const [{ id }] = await api.filesOf(runNumber);
  for (const [query, headers] of [
    ['', {}],
    ['', { range: 'bytes=0-9' }],
    ['?format=zhv', {}],
    ['?format=json', {}],
    ['?format=csv', {}],
  ]) {
    expect(await answer(api.call('GET', `/v1/files/${id}/content${query}`, undefined, headers))).toMatchObject({
      status: 500,
      body: { code: 'content-damaged' },
    });
  }
  await api.call('POST', `/v1/runs/${runNumber}/reissue`);
  await api.settled(runNumber);
  expect(
    (await api.download((await api.filesOf(runNumber)).find((file) => file.supersedes === id))).toString(),
  ).toContain('SUP|ALFA|Alfa Energy');
});

test('a large file whose damage shows only at its end is cut off, not completed', async () => {
  const { api } = service;
  await api.load(sampleBundle({ runNumber: 10, unitCount: 250 }));
  await service.sql(`UPDATE files SET header = replace(header, 'OPER', 'TR01') WHERE run_number = 10`);
  const { id } = (await api.filesOf(10)).find(({ flow }) => flow === 'D0400');
  for (const encoding of ['gzip', 'identity']) {
    const download = api
      .call('GET', `/v1/files/${id}/content`, undefined, { 'accept-encoding': encoding })
      .then((response) => (response.ok ? response.text() : Promise.reject(new Error('refused'))));
    await expect(download).rejects.toThrow();
  }
});
