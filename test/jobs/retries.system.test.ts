import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { svaa, until } from '../../tools/harness/svaa-process.js';
import { scenario } from '../helpers/bundles.js';
import { freshDatabase, read, startService, tempFolder } from '../helpers/service.js';

/** A service of its own for each test, since they run side by side while they back off. */
async function serviceFor({ onTestFinished }, env = {}) {
  const DATABASE_URL = await freshDatabase();
  const service = await startService({ DATABASE_URL, ...env });
  onTestFinished(() => service.close());
  return service;
}

/** Makes Postgres itself do something in place of a statement. It gives what undoes that. */
async function interfere({ sql }, event, body) {
  await sql(`CREATE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NULL; END $$;
    CREATE TRIGGER interfere BEFORE ${event} EXECUTE FUNCTION interfere()`);
  return () => sql('DROP FUNCTION interfere CASCADE');
}

const TIME_OUT = `RAISE 'canceling statement due to statement timeout' USING ERRCODE = 'query_canceled'`;

test.concurrent.for([
  ['a job that always times out', 'INSERT ON sections', TIME_OUT, /a job for .* failed 6 times: .*statement timeout/],
  [
    'a job that always loses its connection',
    'INSERT ON sections',
    'PERFORM pg_terminate_backend(pg_backend_pid())',
    /failed 6 times: .*(terminat|onnection|EPIPE|ECONNRESET)/,
  ],
  [
    'a publication that always times out',
    'UPDATE OF published_position ON files',
    TIME_OUT,
    /publishing failed 6 times: .*statement timeout/,
  ],
])('%s says why meanwhile, and then fails its run, which can be retried', async ([, event, body, cause], context) => {
  const service = await serviceFor(context);
  const { api } = service;
  const mend = await interfere(service, event, body);
  await api.sendBundle(scenario('worked-example'));
  await until('the cause', async () => /failed: /.test((await read(api, '/v1/runs/1')).retrying));
  expect(await api.settled(1, 120_000)).toMatchObject({
    state: 'failed',
    error: expect.stringMatching(cause),
    retrying: null,
  });
  await mend();
  await api.call('POST', '/v1/runs/1/retry');
  expect(await api.settled(1)).toMatchObject({ state: 'published', error: null, retrying: null });
});

const DISK_FULL = `RAISE 'could not extend file' USING ERRCODE = 'disk_full'`;

test.concurrent.for([
  ['to count a start', 'UPDATE ON jobs', 'INSERT ON task_failures'],
  ["to count a job's failure", 'INSERT ON sections', 'INSERT ON task_failures'],
  ["to count a publication's failure", 'UPDATE OF published_position ON files', 'INSERT ON task_failures'],
  ['to queue a job', 'INSERT ON bullmq.job'],
])('when the disk is too full even %s, the log says so, and the run waits', async ([, event, alsoOn], context) => {
  const service = await startService({}, false);
  context.onTestFinished(() => service.close());
  const { api, db, sql } = service;
  await interfere(service, event, DISK_FULL);
  if (alsoOn) await sql(`CREATE TRIGGER interfere BEFORE ${alsoOn} EXECUTE FUNCTION interfere()`);
  expect((await api.sendBundle(scenario('worked-example'))).status).toBe(202);
  // Two starts are left, so a third would end the run, or publish it unscreened, if the others were held against it.
  await sql(
    'SET LOCAL session_replication_role = replica; UPDATE jobs SET starts = 18; UPDATE runs SET screening_starts = 18',
  );
  const worker = svaa(['worker'], { DATABASE_URL: db.address.url, SVAA_THREADS: '1' });
  context.onTestFinished(async () => void (await worker.stop()));
  const lines = () => worker.logged("the database's disk is full, and runs wait until there is room");
  expect(await until('the cause', () => lines()[0], 120_000)).toMatchObject({
    level: 50,
    cause: expect.stringContaining('could not extend file'),
  });
  if (alsoOn)
    await until(
      'a third try',
      () => lines().filter(({ effect }) => effect === lines().at(-1).effect).length >= 3,
      120_000,
    );
  // Dropping triggers from two tables at once could deadlock with the worker.
  await sql('CREATE OR REPLACE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$');
  expect(await api.settled(1)).toMatchObject({ state: 'published', warnings: [] });
});

test.concurrent("a connection that is reset in the screening's own thread publishes nothing unscreened", async (context) => {
  const service = await serviceFor(context);
  const { api, db, sql } = service;
  await api.submit(scenario('worked-example'));
  await api.sendBundle(scenario('worked-example', { runNumber: 2 }), '?hold=true');
  await api.settled(2);
  await db.transaction(async (tx) => {
    // Only the thread reads this table, so each screening stops here until its connection is ended.
    await tx.client.query('LOCK supplier_summaries');
    await sql(
      `UPDATE runs SET state = 'generating', hold = false, hold_if_suspect = false, verdict = 'unscreened' WHERE run_number = 2`,
    );
    await until(
      'a counted failure',
      async () => {
        await sql(
          `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
        );
        await tx.client.query('SELECT');
        return (await sql('SELECT FROM task_failures WHERE failures >= 3')).length > 0;
      },
      60_000,
      200,
    );
  });
  expect(await api.settled(2)).toMatchObject({ state: 'published', verdict: 'suspect', warnings: [] });
});

test('a move to the archive that always times out shows its cause, and holds up no later move', async (context) => {
  const service = await serviceFor(context, { SVAA_ARCHIVE_URL: pathToFileURL(tempFolder()).href });
  const { api } = service;
  for (const runNumber of [1, 2]) await api.submit(scenario('worked-example', { runNumber }));
  await interfere(service, 'DELETE ON unit_series FOR EACH ROW WHEN (OLD.run_number = 1)', TIME_OUT);
  for (const runNumber of [1, 2]) await api.call('POST', `/v1/runs/${runNumber}/archive`);
  await until('the later move', async () => (await read(api, '/v1/runs/2')).archivedAt);
  expect(await read(api, '/v1/runs/1')).toMatchObject({
    archivedAt: null,
    archive: { moving: 'archive', error: expect.stringContaining('statement timeout') },
  });
});
