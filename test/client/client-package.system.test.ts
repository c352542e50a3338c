import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { scratchFolder, writeBundle } from '../../tools/harness/scratch.js';
import { Child } from '../../tools/harness/svaa-process.js';
import { downloadAll, readFolder } from '../helpers/bundles.js';
import { envOf, forwardProxyTo } from '../helpers/pulling.js';
import { command, sharedService, supplier, tempFolder } from '../helpers/service.js';

const service = sharedService();
const project = scratchFolder('client');
const installed = path.join(project, 'node_modules/svaa-client');
let alfa;
let install;

async function inProject(program, args, env) {
  const child = new Child(program, args, env, { cwd: project });
  return { status: await child.exited, stdout: child.stdout, stderr: child.stderr };
}
const svaa = (args, env) => inProject(path.join(project, 'node_modules/.bin/svaa'), args, { ...envOf(alfa), ...env });
const filesOfPackage = () =>
  readdirSync(installed, { recursive: true })
    .map((name) => path.join(installed, name))
    .filter((file) => statSync(file).isFile());

beforeAll(async () => {
  await service.api.load(sampleBundle());
  await service.api.load(sampleBundle({ runNumber: 2, settlementCode: 'R1', readings: 1 }));
  alfa = await service.api.withKey('recipient', supplier('ALFA'));
  writeFileSync(path.join(project, 'package.json'), '{ "type": "module" }');
  // The registry is the service too, so that a dependency could not be found.
  const flags = [
    '--ignore-scripts',
    '--no-audit',
    '--no-update-notifier',
    `--registry=${service.api.url}/no-registry/`,
  ];
  install = await inProject('npm', ['install', ...flags, `${service.api.url}/client.tgz`], { HOME: project });
});
afterAll(() => rmSync(project, { recursive: true }));

test('it installs from the service without a key, as one small package with no script, native code or warning', () => {
  expect(install).toMatchObject({ status: 0, stdout: expect.stringContaining('added 1 package'), stderr: '' });
  expect(JSON.parse(readFileSync(path.join(installed, 'package.json'), 'utf8'))).not.toHaveProperty('scripts');
  const files = filesOfPackage();
  expect(files.filter((file) => !/(\.(js|d\.ts|json|md|txt)|LICENSE)$/.test(file))).toEqual([]);
  expect(files.reduce((bytes, file) => bytes + statSync(file).size, 0)).toBeLessThan(5e6);
  const licences = readFileSync(path.join(installed, 'THIRD-PARTY-LICENSES.txt'), 'utf8');
  for (const name of ['commander', 'undici', 'zod'])
    expect(licences).toContain(readFileSync(`node_modules/${name}/LICENSE`, 'utf8').trim());
  expect(licences).not.toMatch(/^(pg|@prisma\/\S+|fastify|bullmq|piscina) /m);
});

test('its code imports nothing but itself and Node', async () => {
  const { metafile } = await build({
    entryPoints: filesOfPackage().filter((file) => file.endsWith('.js')),
    outdir: project,
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    write: false,
    metafile: true,
    logLevel: 'silent',
  });
  const imports = Object.values(metafile.inputs).flatMap((input) => input.imports);
  expect(imports.filter((each) => each.external && !isBuiltin(each.path) && each.path !== '<runtime>')).toEqual([]);
});

test('it pulls, once through a proxy, and checks, compares and totals what it has pulled', async () => {
  const proxy = await forwardProxyTo(service.api);
  const viaProxy = { NODE_USE_ENV_PROXY: '1', HTTP_PROXY: proxy.url };
  expect(await svaa(['pull', '--out', 'inbox'], viaProxy)).toMatchObject({ status: 0 });
  expect(proxy.tunnels).toContain(new URL(alfa.url).host);
  const files = { ...(await downloadAll(alfa, 1)), ...(await downloadAll(alfa, 2)) };
  expect(readFolder(path.join(project, 'inbox'))).toEqual(files);
  expect((await svaa(['check', 'inbox'])).stdout).toMatch(/^10 files .* no faults/);

  await svaa(['pull', '--out', 'again', '--from', '2025-01-15', '--format', 'zhv']);
  expect((await svaa(['diff', 'inbox', 'again'])).status).toBe(0);
  await svaa(['pull', '--out', 'first', '--run', '1']);
  expect((await svaa(['diff', 'inbox', 'first'])).status).toBe(1);

  const rowsOf = ({ stdout }) =>
    stdout
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(','));
  const [headings, fromFiles] = rowsOf(await svaa(['volumes', 'inbox'], { SVAA_URL: undefined, SVAA_KEY: undefined }));
  const [theirHeadings, fromService] = rowsOf(await svaa(['volumes', '--from', '2025-01-15', '--to', '2025-01-15']));
  expect([headings, fromFiles.slice(0, 3)]).toEqual([theirHeadings, ['2025-01-15', 'R1', '2']]);
  // Each of the 384 printed figures of a day may have been rounded by half of its last place.
  for (let column = 3; column < headings.length; column++)
    expect(Math.abs(fromFiles[column] - fromService[column])).toBeLessThanOrEqual(384 * 0.00005);
});

test('it reads a bundle from a spreadsheet, and submits it', async () => {
  const bundle = sampleBundle({ runNumber: 3 });
  const folder = writeBundle(tempFolder(), {
    ...bundle,
    'takes.csv': Buffer.from(`\ufeff${bundle['takes.csv']}`, 'utf16le'),
  });
  expect(await svaa(['validate', folder])).toEqual(await command(['validate', folder]));
  expect((await svaa(['submit', folder, '--hold'], envOf(service.api))).stdout).toContain('is held');
});

test.each([[['generate', 'bundle', '--out', 'out']], [['serve']], [['worker']]])(
  '%s says which package has it',
  async (args) => {
    expect(await svaa(args)).toMatchObject({ status: 2, stderr: expect.stringContaining('svaa-reports has it') });
  },
);

test("its library has the full package's names, and types that need no other package", async () => {
  writeFileSync(
    path.join(project, 'program.ts'),
    `import * as client from 'svaa-client';
    // @ts-expect-error
    const misspelt = (file: client.FlowFile) => file.runNumbr;
    const runs = new Set<number>();
    const [url = '', key = ''] = [process.env.SVAA_URL, process.env.SVAA_KEY];
    await client.pull({ url, key, out: 'library', onFile: (file) => void runs.add(file.runNumber) });
    console.log(JSON.stringify([Object.keys(client), [...runs], (await client.checkFlows('library')).ok]));`,
  );
  const flags = [
    '--strict',
    '--module',
    'nodenext',
    '--types',
    'node',
    '--typeRoots',
    path.resolve('node_modules/@types'),
  ];
  execFileSync(path.resolve('node_modules/.bin/tsc'), [...flags, 'program.ts'], { cwd: project, encoding: 'utf8' });
  const { stdout } = await inProject(process.execPath, ['program.js'], envOf(alfa));
  expect(JSON.parse(stdout)).toEqual([Object.keys(await import('../../src/index.js')).sort(), [1, 2], true]);
});
