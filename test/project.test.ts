import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { VERSION } from '../src/support/version.js';
import { GENERATED_PAGES } from '../tools/docs/pages.js';

/** What each folder of src may import, besides support. The command line may import anything. */
const ARROWS = {
  support: [],
  domain: [],
  sample: ['domain'],
  resources: ['domain'],
  threads: ['resources'],
  flows: ['domain', 'resources'],
  inputs: ['domain', 'resources'],
  screening: ['domain', 'resources'],
  archive: ['domain', 'resources'],
  generators: ['domain', 'flows'],
  catalogue: ['flows', 'generators'],
  volumes: ['domain', 'resources'],
  dip: ['domain', 'resources', 'flows'],
  offline: ['domain', 'resources', 'flows', 'catalogue', 'inputs', 'dip', 'volumes'],
  library: ['domain', 'dip', 'flows', 'catalogue', 'offline'],
  client: ['domain', 'resources', 'flows', 'catalogue'],
  config: ['domain', 'resources', 'flows', 'catalogue', 'inputs', 'screening', 'archive'],
  store: ['domain', 'resources', 'archive'],
  console: ['domain', 'resources', 'flows', 'catalogue', 'inputs'],
  intake: ['domain', 'resources', 'threads', 'catalogue', 'inputs', 'store'],
  jobs: ['domain', 'resources', 'threads', 'flows', 'catalogue', 'generators', 'screening', 'archive', 'store'],
  analysis: ['domain', 'resources', 'threads', 'flows', 'catalogue', 'screening', 'volumes', 'dip', 'store'],
  rebuild: ['domain', 'threads', 'inputs', 'store'],
  api: ['domain', 'resources', 'flows', 'catalogue', 'inputs', 'store', 'intake', 'jobs', 'analysis', 'rebuild'],
  service: [
    'domain',
    'resources',
    'flows',
    'catalogue',
    'threads',
    'config',
    'archive',
    'store',
    'intake',
    'jobs',
    'analysis',
    'rebuild',
    'api',
  ],
};

test('imports between folders go one way', () => {
  const wrong = [];
  for (const file of readdirSync('src', { recursive: true }).filter(
    (name) => /\.tsx?$/.test(name) && !/^(cli|index)/.test(name),
  )) {
    const [folder] = file.split(/[/.]/);
    for (const [, target] of readFileSync(path.join('src', file), 'utf8').matchAll(/from '(\.[^']+)'/g)) {
      const [imported] = path.join(path.dirname(file), target).split(/[/.]/);
      if (![folder, 'support', ...ARROWS[folder]].includes(imported)) wrong.push(`${file} imports ${target}`);
    }
  }
  expect(wrong).toEqual([]);
});

test('the package exports these names, and loads no database or server code', async () => {
  expect(Object.keys(await import('../dist/index.js')).sort()).toEqual([
    'FlowError',
    'ServiceError',
    'checkFlows',
    'diffFlows',
    'pull',
    'readFlow',
    'readReports',
  ]);
  const { metafile } = await build({
    entryPoints: ['dist/index.js'],
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    format: 'esm',
  });
  const loaded = new Set(Object.keys(metafile.inputs).map((file) => file.split('/')[1]));
  expect(
    [...loaded].filter((name) => /^(store|api|jobs|service|pg|@prisma|fastify|bullmq|ioredis)/.test(name)),
  ).toEqual([]);
  expect(loaded).toContain('flows');
});

test('the writer, the reader, the checker and reconciliation name no flow', () => {
  const folders = ['flows/writing', 'flows/reading', 'flows/checking', 'flows/forms', 'analysis/reconcile'];
  const shared = folders.flatMap((folder) => readdirSync(`src/${folder}`).map((name) => `src/${folder}/${name}`));
  for (const file of [...shared, 'src/analysis/read-back.ts'])
    expect(readFileSync(file, 'utf8'), file).not.toMatch(/'D0\d{3}'|\/d0\d{3}\//);
});

test('each hot path names the test that holds it to a plain version', () => {
  const texts = readdirSync('src', { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => [name, readFileSync(path.join('src', name), 'utf8')])
    .filter(([, text]) => text.includes('A hot path'));
  expect(texts.length).toBeGreaterThan(10);
  for (const [name, text] of texts)
    expect(existsSync(/A hot path, held to .*?(test\/\S+\.test\.ts)/s.exec(text)?.[1] ?? ''), name).toBe(true);
});

test('the version is that of package.json', () => {
  expect(VERSION).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
});

test.each(Object.keys(GENERATED_PAGES))('%s is what `npm run docs` makes', (file) => {
  expect(readFileSync(file, 'utf8')).toBe(GENERATED_PAGES[file]());
});

test('no files import each other in a circle', () => {
  const files = readdirSync('src', { recursive: true }).filter(
    (name) => /\.tsx?$/.test(name) && !name.startsWith('store/prisma'),
  );
  const imports = new Map(
    files.map((file) => [
      file.replace(/\.tsx?$/, ''),
      [...readFileSync(path.join('src', file), 'utf8').matchAll(/from '(\.[^']+)\.js'/g)].map(([, target]) =>
        path.join(path.dirname(file), target),
      ),
    ]),
  );
  const [circles, done] = [[], new Set()];
  function visit(file, trail) {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) for (const next of imports.get(file) ?? []) visit(next, [...trail, file]);
    done.add(file);
  }
  for (const file of imports.keys()) visit(file, []);
  expect(circles).toEqual([]);
});
