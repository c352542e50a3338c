import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { VERSION } from '../../src/support/version.js';
import { query, writeBundle } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import { downloadAll, inputOf, readFolder, scenario } from '../helpers/bundles.js';
import { answer, background, command, freshDatabase, ownService, read, tempFolder } from '../helpers/service.js';

/** The distinct senders and test flags in some files' headers. */
const stampsOf = (files) => [
  ...new Set(
    Object.values(files)
      .map((text) => text.split('\n')[0].split('|'))
      .map((fields) => `${fields[4]} ${fields[11]}`),
  ),
];

function layoutFile(content) {
  const file = path.join(tempFolder(), 'layouts.json');
  writeFileSync(file, JSON.stringify(content));
  return file;
}

test('a worker that takes over in mid-run follows the settings of the first, and says that its own differ', async () => {
  const { api, db, sql } = await ownService({}, false);
  const DATABASE_URL = db.address.url;
  const layouts = { D0397: { groupIds: { SET: 'SPZ' } }, D0399: { version: '003' } };
  const first = background(['worker'], { DATABASE_URL, SVAA_SENDER_ID: 'AAAA', SVAA_LAYOUT_FILE: layoutFile(layouts) });
  await first.printed(/started/);
  await sql(`CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END $$;
    CREATE TRIGGER stall BEFORE INSERT ON sections FOR EACH ROW EXECUTE FUNCTION stall()`);
  await db.transaction(async (tx) => {
    await tx.client.query('SELECT pg_advisory_xact_lock(1)');
    await api.sendBundle(scenario('worked-example'));
    await until('the first worker to start', async () => (await read(api, '/v1/runs/1')).state === 'generating');
    await first.stop('SIGKILL');
  });
  const second = background(['worker'], { DATABASE_URL, SVAA_SENDER_ID: 'BBBB', SVAA_TEST_FLAG: 'TR01' });
  expect((await api.settled(1)).provenance).toMatchObject({
    software: VERSION,
    senderId: 'AAAA',
    testFlag: 'OPER',
    layouts,
  });
  const files = await downloadAll(api, 1);
  expect(stampsOf(files)).toEqual(['AAAA OPER']);
  expect(Object.values(files).join()).toMatch(/\nSPZ\|1\|.*D0399003/s);
  expect(second.logged("this worker's settings differ from the run's, which it follows")[0]).toMatchObject({
    level: 50,
    runNumber: 1,
  });

  await api.call('POST', '/v1/runs/1/reissue');
  await api.settled(1);
  const reissued = Object.entries(await downloadAll(api, 1)).filter(([name]) => name.endsWith('_v2.txt'));
  expect(stampsOf(Object.fromEntries(reissued))).toEqual(['BBBB TR01']);
  const { entries } = await read(api, '/v1/audit?action=service.configured');
  expect(entries.map(({ details }) => details.senderId)).toEqual(['BBBB', 'AAAA']);
  expect(entries[0].subject).toBe('a start with another senderId, testFlag and layouts');
});

test('a retry records the settings afresh, so a corrected setting cures a run', async () => {
  const { api, sql } = await ownService({ SVAA_SENDER_ID: 'AAAA' });
  await api.submit(scenario('worked-example'), '?hold=true');
  await sql(
    `UPDATE runs SET state = 'failed', error = 'no luck', settings = jsonb_set(settings, '{senderId}', '"OLDE"')`,
  );
  await api.call('POST', '/v1/runs/1/retry');
  expect((await api.settled(1)).provenance.senderId).toBe('AAAA');
  expect(stampsOf(await downloadAll(api, 1))).toEqual(['AAAA OPER']);
});

test("svaa generate takes none of a service's jobs, and the service never writes its run as a live one", async () => {
  const { api, db } = await ownService({}, false);
  const env = { DATABASE_URL: db.address.url, SVAA_TEST_FLAG: 'TR01' };
  const live = scenario('worked-example', { runNumber: 7 });
  await api.sendBundle(live);
  const out = tempFolder();
  const generated = await command(['generate', inputOf('worked-example'), '--out', out], env);
  expect([generated.status, generated.stderr]).toEqual([
    0,
    expect.stringMatching(/^The run goes into the database test_\w+ at 127.0.0.1:\d+, which DATABASE_URL names/),
  ]);
  expect(stampsOf(readFolder(out))).toEqual(['EVAS TR01']);
  expect(await read(api, '/v1/runs/7')).toMatchObject({ state: 'queued', progress: { done: 0 } });
  expect(await command(['generate', writeBundle(tempFolder(), live), '--out', out], env)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('only its workers may write it'),
  });

  await ownService({ DATABASE_URL: db.address.url });
  await api.call('POST', '/v1/runs/1/reissue');
  for (const [runNumber, stamp] of [
    [7, 'EVAS OPER'],
    [1, 'EVAS TR01'],
  ]) {
    await api.settled(runNumber);
    expect(stampsOf(await downloadAll(api, runNumber))).toEqual([stamp]);
  }
  expect(await api.filesOf(1)).toHaveLength(8);
  expect(await answer(api.sendBundle(scenario('worked-example')))).toMatchObject({
    status: 409,
    body: { detail: expect.stringContaining('marked TR01, and not from EVAS, marked OPER') },
  });
  expect(await command(['generate', writeBundle(tempFolder(), live), '--out', out], env)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('marked OPER, and not from EVAS, marked TR01'),
  });
});

test.each(['SVAA_HOLD', 'SVAA_HOLD_AT_LEAST'])(
  'svaa generate into a named database obeys %s, and then writes nothing',
  async (variable) => {
    const { api, db } = await ownService({}, false);
    const out = path.join(tempFolder(), 'out');
    const generate = () =>
      command(['generate', inputOf('worked-example'), '--out', out], {
        DATABASE_URL: db.address.url,
        [variable]: 'true',
      });
    expect(await generate()).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('is held, because SVAA_HOLD or'),
    });
    expect([existsSync(out), (await read(api, '/v1/files')).files]).toEqual([false, []]);
    await api.call('POST', '/v1/runs/1/release');
    expect([(await generate()).status, readdirSync(out).length]).toEqual([0, 4]);
  },
);

test("a run that an earlier release's svaa generate stored keeps its test flag in a reissue", async () => {
  const DATABASE_URL = await freshDatabase();
  const dump = readFileSync('test/releases/d4be998ebc64/dump.sql', 'utf8');
  await query(DATABASE_URL, dump.replaceAll('SVAA_ADMIN_KEY', 'svaa generate').replaceAll('||||OPER', '||||TR02'));
  const { api, sql } = await ownService({ DATABASE_URL });
  await api.call('POST', '/v1/runs/1/reissue');
  expect((await api.settled(1)).reissue.state).toBe('published');
  expect(await sql('SELECT DISTINCT right(header, 4) AS flag FROM files WHERE run_number = 1')).toEqual([
    { flag: 'TR02' },
  ]);
});

test('svaa generate with a throw-away database holds nothing', async () => {
  const out = tempFolder();
  const { status } = await command(['generate', inputOf('worked-example'), '--out', out], {
    SVAA_HOLD_AT_LEAST: 'true',
  });
  expect([status, readdirSync(out).length]).toEqual([0, 4]);
});
