import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { query, writeBundle } from '../../tools/harness/scratch.js';
import { Child, SVAA } from '../../tools/harness/svaa-process.js';
import { expectedOf, inputOf, readFolder, resealed, SCENARIOS, scenario, unstamped } from '../helpers/bundles.js';
import { command, freshDatabase, tempFolder } from '../helpers/service.js';

const ZONES = [
  'Pacific/Kiritimati',
  'America/Los_Angeles',
  'Asia/Kathmandu',
  'Europe/London',
  'Australia/Lord_Howe',
  'UTC',
];
const EXAMPLE = inputOf('worked-example');

test.each(SCENARIOS.map((name, i) => [name, ZONES[i], i % 2 ? 'kept' : 'throw-away']))(
  '%s gives its expected files in the time zone %s, with a %s database',
  async (name, TZ, database) => {
    const out = tempFolder();
    const { status, stdout } = await command(['generate', inputOf(name), '--out', out], {
      TZ,
      ...(database === 'kept' && { DATABASE_URL: await freshDatabase() }),
    });
    const files = readFolder(out);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`${Object.keys(files).length} files`)]);
    expect(unstamped(files)).toEqual(unstamped(readFolder(expectedOf(name))));
    for (const text of Object.values(files)) {
      expect(text).toBe(resealed(text));
      const created = text.split('|')[7].replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z');
      expect(Math.abs(Date.parse(created) - Date.now())).toBeLessThan(600_000);
    }
  },
);

test('with no database named, it uses one of its own and leaves nothing of it', async () => {
  const [TMPDIR, out] = [tempFolder(), tempFolder()];
  expect((await command(['generate', EXAMPLE, '--out', out], { TMPDIR })).status).toBe(0);
  expect([readdirSync(out).length, readdirSync(TMPDIR).filter((name) => !name.startsWith('svaa-postgres'))]).toEqual([
    4,
    [],
  ]);
});

test('a refusal lists its faults, exits 1, and stores and writes nothing', async () => {
  const [folder, DATABASE_URL] = [tempFolder(), await freshDatabase()];
  const bundle = scenario('worked-example');
  writeBundle(folder, { ...bundle, 'volumes.csv': `${bundle['volumes.csv']}2__AALFA000,108,49,1,1\n` });
  expect(await command(['generate', folder, '--out', path.join(folder, 'out')], { DATABASE_URL })).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(
      /^The run goes into .*\nvolumes.csv:242: period: 49 is past the end of 2025-01-15, which has 48 periods \[period-out-of-range]\n1 fault; nothing was stored.\n$/,
    ),
  });
  expect([
    existsSync(path.join(folder, 'out')),
    await query(DATABASE_URL, 'SELECT FROM runs UNION ALL SELECT FROM suppliers'),
  ]).toEqual([false, []]);
});

test('in a kept database, the same run gives the same files again, and another under its number is refused', async () => {
  const [first, second, env] = [tempFolder(), tempFolder(), { DATABASE_URL: await freshDatabase() }];
  for (const out of [first, second]) expect((await command(['generate', EXAMPLE, '--out', out], env)).status).toBe(0);
  expect(readFolder(second)).toEqual(readFolder(first));
  expect([readdirSync(first).length, readdirSync(second).length]).toEqual([4, 4]);
  const bundle = scenario('worked-example');
  for (const other of [
    scenario('worked-example', { status: 'X' }),
    { ...bundle, 'cccs.csv': bundle['cccs.csv'].replace('1.20', '2.00') },
  ]) {
    expect(await command(['generate', writeBundle(tempFolder(), other), '--out', second], env)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs a new number'),
    });
  }
});

test('an output folder that cannot be written gives a clear error, and no half file', async () => {
  const [out, env] = [tempFolder(), { DATABASE_URL: await freshDatabase() }];
  writeFileSync(path.join(out, 'file'), '');
  expect(await command(['generate', EXAMPLE, '--out', path.join(out, 'file/below')], env)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^The run goes into .*\nCannot write .*not a directory[^\n]*\n$/),
  });

  // A limit on the size of a file stops a write part of the way, as a full disk does.
  const small = path.join(out, 'small');
  mkdirSync(small);
  const limited = new Child(
    'sh',
    ['-c', 'ulimit -f 4; exec "$@"', 'sh', process.execPath, SVAA, 'generate', EXAMPLE, '--out', small],
    env,
  );
  expect([await limited.exited, limited.stderr]).toEqual([
    3,
    expect.stringMatching(/^The run goes into .*\nCannot write .*file too large[^\n]*\n$/),
  ]);
  expect(readdirSync(small)).toEqual([]);
});

test('a run that fails leaves nothing in the folder, though some of its files were made', async () => {
  const periods = Array.from({ length: 48 }, (_, i) => `_A,${i + 1},${i === 6 ? 999_999_999 : 1},1\n`);
  const factors = `gsp_group_id,period,import_factor,export_factor\n${periods.join('')}`;
  const [bundle, out] = [
    writeBundle(tempFolder(), { ...scenario('worked-example'), 'factors.csv': factors }),
    tempFolder(),
  ];
  const { status, stderr } = await command(['generate', bundle, '--out', out]);
  expect([status, stderr, readdirSync(out)]).toEqual([3, expect.stringContaining('too wide'), []]);
});

test('the writer and the reader follow SVAA_LAYOUT_FILE, and files from before it still pass', async () => {
  const [out, folder] = [tempFolder(), tempFolder()];
  const SVAA_LAYOUT_FILE = path.join(folder, 'layout.json');
  writeFileSync(
    SVAA_LAYOUT_FILE,
    '{ "D0397": { "groupIds": { "SET": "SPZ" }, "volumeDecimalPlaces": 4 }, "D0398": { "version": "002" } }',
  );
  await command(['generate', EXAMPLE, '--out', out], { SVAA_LAYOUT_FILE, DATABASE_URL: await freshDatabase() });
  const [demand, header] = Object.values(readFolder(out));
  expect([demand, header]).toEqual([
    expect.stringContaining('\nSPZ|1|00:30|600.0000||616.3043|\n'),
    expect.stringContaining('|D0398002|'),
  ]);
  for (const files of [out, expectedOf('worked-example')])
    expect((await command(['check', files], { SVAA_LAYOUT_FILE })).stdout).toMatch(/^4 files.*no faults/);
  expect((await command(['check', out])).status).toBe(1);
});
