import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Connection } from '../../src/client/connection.js';
import { sendRun } from '../../src/client/submit.js';
import { openBundle } from '../../src/inputs/bundle/on-disk.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { downloadAll, expectedOf, mapValues, readFolder, scenario, unstamped } from '../helpers/bundles.js';
import { caseOf } from '../helpers/on-disk.js';
import { unzipped, workbookOf, zipOf } from '../helpers/packing.js';
import { answer, command, ownService, read, sharedService, tempFolder } from '../helpers/service.js';

const service = sharedService();
const PLAIN = scenario('worked-example');
const { 'volumes.csv': VOLUMES, 'takes.csv': TAKES, ...REST } = PLAIN;
const EXPECTED = unstamped(readFolder(expectedOf('worked-example')));

/** What `svaa submit` does, into a run that is deleted again, so that each case can be run 1. */
async function submit(location) {
  const { api } = service;
  const opened = await openBundle(location);
  if (opened.refusal) return { errors: opened.refusal.errors };
  try {
    await sendRun(new Connection(api), opened.value, 'true');
  } catch (error) {
    return { errors: error.refusal.errors };
  }
  const [{ warnings }, files] = [await api.settled(1), unstamped(await downloadAll(api, 1))];
  await api.call('DELETE', '/v1/runs/1');
  return { files, warnings: warnings.map(({ file, code }) => `${file} ${code}`) };
}
const submitFiles = (files) => submit(writeBundle(tempFolder(), files));
const submitZip = (bytes) => submit(`${writeBundle(tempFolder(), { 'run.zip': bytes })}/run.zip`);

test.each(['factors-gzipped', 'factors-as-txt'])('%s uses the factors', async (name) => {
  expect((await submit(caseOf(name))).files['D0397_X_ALFA_20250115_SF_1.txt']).toContain('|630.000|');
});

test.each([
  ['rows-of-another-day', /2025-01-16.*2025-01-15|2025-01-15.*2025-01-16/],
  ['unit-column-kwh', /kWh/i],
  ['count-with-a-point', /ambiguous-number/],
])('%s is refused', async (name, cause) => {
  const [{ code, message }] = (await submit(caseOf(name))).errors;
  expect(`${code} ${message}`).toMatch(cause);
});

test('a file that is cut in its last value gives a warning', async () => {
  expect((await submit(caseOf('cut-in-last-value'))).warnings).toEqual(['volumes.csv maybe-cut']);
});

test.each(['bundle.zip', 'bundle-in-a-subfolder', 'c0291-native', 'agv-year-zip'])(
  "%s gives the worked example's files",
  async (name) => {
    expect(await submit(caseOf(name))).toEqual({ files: EXPECTED, warnings: [] });
  },
);

test("several of Elexon's files of takes are sent as one run's", async () => {
  const months = await unzipped(readFileSync(caseOf('agv-year-zip/AGV_2025.zip')));
  expect(await submitFiles({ ...REST, 'volumes.csv': VOLUMES, ...months })).toEqual({ files: EXPECTED, warnings: [] });
});

test('an older and a newer BM Unit register go in, in either order', async () => {
  for (const [first, second] of [
    ['older', 'newer'],
    ['newer', 'older'],
  ]) {
    const { api } = await ownService();
    for (const age of [first, second])
      expect((await api.submit(readFolder(caseOf(`register-${age}`)))).state).toBe('published');
  }
});

test.each([
  ['gzipped tables', async () => ({ ...REST, 'volumes.csv.gz': gzipSync(VOLUMES), 'TAKES.TXT.GZ': gzipSync(TAKES) })],
  [
    'workbooks',
    async () => ({ ...REST, 'volumes.xlsx': await workbookOf(VOLUMES), 'takes.xlsx': await workbookOf(TAKES) }),
  ],
  [
    "people's headings",
    async () => ({
      ...PLAIN,
      'volumes.csv': VOLUMES.replace('period', 'Settlement Period').replace('volume_mwh', 'Volume (MWh)'),
    }),
  ],
  [
    'NULL as an end date',
    async () => ({ ...PLAIN, 'suppliers.csv': PLAIN['suppliers.csv'].replace(/,(\r?\n)/, ',NULL$1') }),
  ],
])('%s are read, loose and in a zip', async (_, make) => {
  const files = await make();
  expect(await submitFiles(files)).toEqual({ files: EXPECTED, warnings: [] });
  expect(await submitZip(await zipOf(files))).toEqual({ files: EXPECTED, warnings: [] });
});

test('a name in a zip that starts with ./ is not taken for a hidden file', async () => {
  const zip = await zipOf({ ...REST, 'volumes.csv': VOLUMES, './takes.csv': TAKES });
  expect(await submitZip(zip)).toEqual({ files: EXPECTED, warnings: [] });
});

test('a file that is not read stays with the run as a warning, and two files of one table are refused', async () => {
  expect((await submitFiles({ ...PLAIN, 'factor.csv': 'x' })).warnings).toEqual(['factor.csv ignored-file']);
  expect(
    (await submitFiles({ ...REST, 'volumes.csv': VOLUMES, 'takes.txt': TAKES, 'takes.csv.gz': gzipSync(TAKES) }))
      .errors,
  ).toMatchObject([{ code: 'conflicting-files' }]);
  expect((await submitFiles({ ...PLAIN, 'factors.xls': 'x' })).errors).toMatchObject([{ file: 'factors.xls' }]);
});

test('what is packed wrongly is refused by name', async () => {
  const zip = await zipOf(PLAIN);
  const changed = (change) => {
    const bytes = Buffer.from(zip);
    change(bytes);
    return bytes;
  };
  const encrypted = changed((bytes) => (bytes[bytes.lastIndexOf('PK\x01\x02', -1, 'latin1') + 8] |= 1));
  const wrongCrc = changed((bytes) => (bytes[bytes.lastIndexOf('PK\x01\x02', -1, 'latin1') + 16] ^= 1));
  for (const [outcome, file, cause] of [
    [await submitZip(zip.subarray(0, -30)), 'run.zip', /damaged or cut short/],
    [await submitZip(encrypted), /\.(zip|csv)/, /encrypted/],
    [await submitZip(wrongCrc), /\.(zip|csv)/, /damaged/],
    [
      await submitFiles({ ...REST, 'takes.csv': TAKES, 'volumes.csv.gz': gzipSync(VOLUMES).subarray(0, -9) }),
      'volumes.csv.gz',
      /damaged or cut short/,
    ],
    [
      await submitFiles({ ...REST, 'volumes.csv': VOLUMES, 'takes.xlsx': await workbookOf(TAKES, TAKES) }),
      'takes.xlsx',
      /sheets/,
    ],
  ]) {
    expect(outcome.errors).toMatchObject([
      { file: expect.stringMatching(file), message: expect.stringMatching(cause) },
    ]);
  }
});

test('an endless archive is refused under a small heap', async () => {
  const endless = Buffer.concat(Array(5000).fill(gzipSync(Buffer.alloc(1 << 20, '\n'))));
  const bundle = writeBundle(tempFolder(), { ...REST, 'takes.csv': TAKES, 'volumes.csv.gz': endless });
  expect(await command(['validate', bundle], { NODE_OPTIONS: '--max-old-space-size=256' })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^volumes.csv.gz: .*past the limit/),
  });
});

test('a refused run leaves no standing data behind, and is in the audit trail', async () => {
  const { api } = service;
  const before = await read(api, '/v1/standing-data/suppliers');
  const suppliers = `${PLAIN['suppliers.csv']}NEWW,Newcomer,NEWW,2024-01-01,\n`;
  expect((await answer(api.sendBundle({ ...PLAIN, 'suppliers.csv': suppliers, 'takes.csv': '' }))).status).toBe(422);
  expect(await read(api, '/v1/standing-data/suppliers')).toEqual(before);
  expect((await read(api, '/v1/audit?limit=1')).entries).toMatchObject([
    { action: 'run.refused', subject: expect.stringContaining('takes.csv') },
  ]);
});

test('a bundle with only the rows that changed is laid over what is stored', async () => {
  await service.api.sendStandingData(PLAIN);
  const { files } = await submitFiles({
    'run.json': PLAIN['run.json'],
    'volumes.csv': VOLUMES,
    'takes.csv': TAKES,
    'suppliers.csv': PLAIN['suppliers.csv'].replace('Alfa', 'Alpha'),
  });
  expect(files).toEqual(mapValues(EXPECTED, (text) => text.replace('Alfa', 'Alpha')));
  expect(files).not.toEqual(EXPECTED);
});
