import { beforeAll, expect, test } from 'vitest';
import { writeBundle } from '../../tools/harness/scratch.js';
import { scenario } from '../helpers/bundles.js';
import { answer, command, read, sharedService, tempFolder } from '../helpers/service.js';

const service = sharedService();
const FIRST = scenario('worked-example');
const tryRun = (bundle) => answer(service.api.sendBundle(bundle, '?dryRun=true'));
const everything = async () => [
  await read(service.api, '/v1/audit'),
  await read(service.api, '/v1/runs'),
  await read(service.api, '/v1/standing-data/cccs'),
];

beforeAll(() => service.api.submit(FIRST));

test('a dry run has the warnings and findings that the run then gets, and stores nothing', async () => {
  const bundle = scenario('worked-example', { runNumber: 2, settlementDate: '2025-01-16' });
  bundle['cccs.csv'] = bundle['cccs.csv'].replace('1.20', '9.99');
  bundle['takes.csv'] = bundle['takes.csv'].replaceAll(',900', ',1800');
  const before = await everything();
  const { status, body } = await tryRun(bundle);
  expect(await everything()).toEqual(before);
  expect([status, body.runNumber, body.verdict, body.warnings[0].code]).toEqual([
    200,
    2,
    'suspect',
    'factor-out-of-range',
  ]);
  expect(body.findings.map(({ code }) => code)).toContain('repeat');
  const { warnings } = await service.api.submit(bundle, '?hold=true');
  expect(body).toMatchObject({ warnings, findings: (await read(service.api, '/v1/runs/2/screening')).findings });
  await service.api.call('DELETE', '/v1/runs/2');
});

test('a dry run gets the refusal that the run would, against the stored standing data, and leaves no entry', async () => {
  const { 'cccs.csv': _, ...withoutClasses } = scenario('worked-example', { runNumber: 3 });
  const before = await everything();
  expect((await tryRun(withoutClasses)).status).toBe(200);
  expect(
    await tryRun({ ...withoutClasses, 'volumes.csv': FIRST['volumes.csv'].replace(',108,', ',999,') }),
  ).toMatchObject({
    status: 422,
    body: { errors: [{ file: 'volumes.csv', line: 2, code: 'unknown-reference' }] },
  });
  expect(await tryRun(scenario('worked-example', { status: 'X' }))).toMatchObject({
    status: 409,
    body: { code: 'run-conflict' },
  });
  expect(await tryRun(FIRST)).toMatchObject({
    status: 200,
    body: { runNumber: 1, verdict: 'unscreened', findings: [] },
  });
  expect(await everything()).toEqual(before);
});

test('svaa submit --dry-run prints the findings, and sends no run', async () => {
  const bundle = writeBundle(tempFolder(), scenario('worked-example', { runNumber: 4 }));
  expect(
    await command(['submit', bundle, '--dry-run'], { SVAA_URL: service.api.url, SVAA_KEY: service.api.key }),
  ).toEqual({
    status: 0,
    stdout: 'Run 4 would be accepted, and its verdict is suspect. Nothing was stored.\n',
    stderr: expect.stringMatching(/^finding: 2025-01-15 already has a published SF, run 1\./),
  });
  expect((await answer(service.api.call('GET', '/v1/runs/4'))).status).toBe(404);
});
