import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { succeeded } from '../../tools/harness/api-client.js';
import { query, scratchFolder } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import { downloadAll, expectedOf, mapValues, readFolder, SCENARIOS, scenario } from '../helpers/bundles.js';
import { command, freshDatabase, ownService, read, sharedService, tempFolder } from '../helpers/service.js';

const RELEASES = new URL('../releases/', import.meta.url);
const service = sharedService({ SVAA_ARCHIVE_URL: pathToFileURL(scratchFolder('archive')).href });
const bodiesOf = (files) => mapValues(files, (text) => text.split('\n').slice(1, -2).join('\n'));
const bundleOf = async (api, runNumber) =>
  Buffer.from(await (await succeeded(api.call('GET', `/v1/runs/${runNumber}/bundle`))).arrayBuffer());

/** As an auditor would, on a machine that has no database. */
async function madeAgain(api, runNumber) {
  const folder = tempFolder();
  const [zip, SVAA_LAYOUT_FILE, out] = ['bundle.zip', 'layouts.json', 'out'].map((name) => path.join(folder, name));
  writeFileSync(zip, await bundleOf(api, runNumber));
  writeFileSync(SVAA_LAYOUT_FILE, JSON.stringify((await read(api, `/v1/runs/${runNumber}`)).provenance.layouts));
  const { status, stderr } = await command(['generate', zip, '--out', out], { SVAA_LAYOUT_FILE });
  expect([status, stderr]).toEqual([0, expect.not.stringMatching(/ignored-|maybe-cut/)]);
  return bodiesOf(readFolder(out));
}

test.each(SCENARIOS)(
  'the bundle of %s gives its expected bodies, and is the same once the run is archived',
  async (name) => {
    const { api } = service;
    const { runNumber } = await api.load(scenario(name));
    expect(await madeAgain(api, runNumber)).toEqual(bodiesOf(readFolder(expectedOf(name))));
    const before = await bundleOf(api, runNumber);
    await api.call('POST', `/v1/runs/${runNumber}/archive`);
    await until('the move', async () => (await read(api, `/v1/runs/${runNumber}`)).archivedAt);
    expect((await bundleOf(api, runNumber)).equals(before)).toBe(true);
  },
);

test('names and ids that a spreadsheet would run or reformat come back as they were, under an edition', async () => {
  const SVAA_LAYOUT_FILE = path.join(tempFolder(), 'layouts.json');
  writeFileSync(
    SVAA_LAYOUT_FILE,
    JSON.stringify([{ from: '2019-01-01', D0400: { decimalPlaces: { SEZ: 6 } } }, { from: '2020-01-01' }]),
  );
  const { api } = await ownService({ SVAA_LAYOUT_FILE });
  const odd = mapValues(scenario('demand-control'), (text) =>
    text
      .replaceAll('DCE00201', '-EVENT_of-thirty-characters_01')
      .replaceAll('2__AALFA000', '-1E1')
      .replace(/^ALFA,".*"/m, 'ALFA,"=1+""2"", 3"'),
  );
  const { runNumber } = await api.submit(odd);
  const files = await downloadAll(api, runNumber);
  expect(files['D0400_X_ALFA_20190809_R1_2.txt']).toMatch(
    /\nSUP\|ALFA\|=1\+"2", 3\n.*\nBM1\|-1E1\|.*\nSEZ\|1\|00:30\|\d+\.\d{6}\|/s,
  );
  expect(Object.keys(files)).toContain('D0401_X_ALFA_20190809_R1_2__EVENT_OF_THIRTY_CHARACTERS_01.txt');
  expect(await madeAgain(api, runNumber)).toEqual(bodiesOf(files));
  expect((await read(api, '/v1/audit?action=file.downloaded&limit=1')).entries[0].subject).toBe('bundle_2.zip');
});

test.each(readdirSync(RELEASES))(
  'the bundle of a run that commit %s stored gives the bodies that it wrote',
  async (commit) => {
    const DATABASE_URL = await freshDatabase();
    await query(DATABASE_URL, readFileSync(new URL(`${commit}/dump.sql`, RELEASES), 'utf8'));
    const [archive, copy] = [new URL(`${commit}/archive`, RELEASES), tempFolder()];
    if (existsSync(archive)) cpSync(archive, copy, { recursive: true });
    const { api } = await ownService({ DATABASE_URL, SVAA_ARCHIVE_URL: pathToFileURL(copy).href }, false);
    const firstIssue = Object.entries(await downloadAll(api, 1)).filter(([name]) => !/_v\d+\.txt$/.test(name));
    expect(await madeAgain(api, 1)).toEqual(bodiesOf(Object.fromEntries(firstIssue)));
    expect((await read(api, '/v1/runs/1')).provenance.submittedBy).toEqual({ id: null, name: 'SVAA_ADMIN_KEY' });
  },
);
