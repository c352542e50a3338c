import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { claimFolder } from '../../src/store/embedded/account.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { scratchFolder } from '../../tools/harness/scratch.js';
import { addressOf, Child, SERVICE_DEFAULTS } from '../../tools/harness/svaa-process.js';
import { readFolder } from '../helpers/bundles.js';
import { supplier } from '../helpers/service.js';

const folder = scratchFolder('package');
const project = path.join(folder, 'project');
const BIN = path.join(project, 'node_modules/.bin/svaa');
const run = (cwd, command, args, options) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', ...options });

/** The first loop is as a program for version 1.0 has it. */
const TYPES = `
import { type FlowRecord, type ReadOptions, readFlow } from 'svaa-reports';
const options: ReadOptions = { layouts: { D0397: { version: '002' } } };
for await (const record of readFlow('file', options)) {
  const untyped: FlowRecord = record;
  console.log(untyped.name === 'anything', untyped.parent?.fields.anything);
}
for await (const record of readFlow('file', { flow: 'D0400' })) {
  // @ts-expect-error
  if (record.name === 'dialy') continue;
  // @ts-expect-error
  if (record.name === 'daily') console.log(record.fields.corectedLosses);
}`;

beforeAll(() => {
  // Packed from a copy with no build step, since a build would take dist away from the tests that run beside this one.
  const copy = path.join(folder, 'copy');
  const { scripts: _, ...manifest } = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const name of manifest.files) cpSync(name, path.join(copy, name), { recursive: true });
  writeFileSync(path.join(copy, 'package.json'), JSON.stringify(manifest));
  const tarball = run(copy, 'npm', ['pack', '--silent']).trim();
  mkdirSync(project);
  writeFileSync(path.join(project, 'package.json'), '{ "type": "module" }');
  run(project, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', path.join(copy, tarball)]);
});
afterAll(() => rmSync(folder, { recursive: true }));

test('init, generate and check work from the installed tarball', () => {
  expect(run(project, 'sh', ['-c', 'npx svaa init b && npx svaa generate b --out out && npx svaa check out'])).toMatch(
    /15 files and [\d,]+ records checked: no faults/,
  );
});

test.runIf(process.getuid() === 0)('they work for an ordinary user too', () => {
  const home = path.join(folder, 'home');
  mkdirSync(home);
  const options = { ...claimFolder(home), env: { PATH: process.env.PATH } };
  expect(run(home, 'sh', ['-c', '"$0" init b && "$0" generate b --out out && "$0" check out', BIN], options)).toContain(
    'no faults',
  );
});

test("the installed package serves its console and svaa-client, and the library's examples compile and run", async () => {
  const service = new Child(BIN, ['serve'], SERVICE_DEFAULTS, { cwd: project });
  onTestFinished(async () => void (await service.stop()));
  const api = new ApiClient(await addressOf(service));
  expect(await (await fetch(`${api.url}/console/main.js`)).text()).toContain('Sign in');
  const client = Buffer.from(await (await fetch(`${api.url}/client.tgz`)).arrayBuffer());
  expect(client.equals(readFileSync('dist/client.tgz'))).toBe(true);
  await api.load(sampleBundle());
  const alfa = await api.withKey('recipient', supplier('ALFA'));
  const env = { PATH: process.env.PATH, SVAA_URL: api.url, SVAA_KEY: alfa.key };
  // The examples read a report, and compare two folders, of which one lacks D0398.
  writeFileSync(
    path.join(project, 'REP-003.json'),
    await (await alfa.call('GET', '/v1/runs/1/reports/REP-003')).text(),
  );
  for (const side of ['ours', 'theirs']) run(project, BIN, ['pull', '--out', side], { env });
  rmSync(path.join(project, 'theirs/D0398_X_ALFA_20250115_SF_1.txt'));
  const examples = [...readFileSync('docs/library.md', 'utf8').matchAll(/```ts\n([\s\S]*?)```/g)].map(([, code], i) => {
    writeFileSync(path.join(project, `example-${i}.ts`), code);
    return `example-${i}`;
  });
  const flags = [
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--types',
    'node',
    '--typeRoots',
    path.resolve('node_modules/@types'),
  ];
  writeFileSync(path.join(project, 'types.ts'), TYPES);
  run(project, path.resolve('node_modules/.bin/tsc'), [...flags, 'types.ts', ...examples.map((name) => `${name}.ts`)]);
  const printed = examples.map((name) => run(project, process.execPath, [`${name}.js`], { env }));
  expect(printed).toEqual([
    expect.stringContaining('D0401_X_ALFA'),
    expect.stringContaining('5 files, all sound'),
    expect.stringMatching(/^D0398 /),
    expect.stringMatching(/^2__AALFA000 108 \d+\.\d{4}\n/),
    expect.stringMatching(/^2025-01-15 \S*2__AALFA000\/108\S* 1 \d+\.\d+\n/),
  ]);
  expect(Object.keys(readFolder(path.join(project, 'inbox')))).toHaveLength(5);
});
