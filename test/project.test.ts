import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { VERSION } from '../src/domain/version.js';
import { GENERATED_PAGES } from '../tools/docs/pages.js';

/** What each folder of src may import. The command line may import anything. */
const ARROWS = {
  domain: [],
  sample: ['domain'],
  resources: ['domain'],
  flows: ['domain'],
  inputs: ['domain'],
  generators: ['domain', 'flows'],
  client: ['domain', 'resources'],
  store: ['domain', 'resources'],
  console: ['domain', 'resources', 'flows', 'inputs'],
  jobs: ['domain', 'resources', 'flows', 'inputs', 'generators', 'store'],
  analysis: ['domain', 'resources', 'flows', 'store', 'jobs'],
  api: ['domain', 'resources', 'flows', 'inputs', 'store', 'jobs', 'analysis'],
  service: ['domain', 'resources', 'flows', 'inputs', 'store', 'jobs', 'analysis', 'api'],
};

test('imports between folders go one way', () => {
  const wrong = [];
  for (const file of readdirSync('src', { recursive: true }).filter(
    (name) => /\.tsx?$/.test(name) && !/^(cli|index)/.test(name),
  )) {
    const [folder] = file.split(path.sep);
    for (const [, target] of readFileSync(path.join('src', file), 'utf8').matchAll(/from '(\.[^']+)'/g)) {
      const [imported] = path.join(path.dirname(file), target).split(path.sep);
      if (imported !== folder && !ARROWS[folder].includes(imported)) wrong.push(`${file} imports ${target}`);
    }
  }
  expect(wrong).toEqual([]);
});

test('the package exports these names, and loads no database or server code', async () => {
  expect(Object.keys(await import('../dist/index.js')).sort()).toEqual([
    'FlowError',
    'ServiceError',
    'checkFlows',
    'pull',
    'readFlow',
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
  expect([...loaded].sort()).toEqual(['client', 'domain', 'flows', 'index.js', 'luxon', 'resources', 'zod']);
});

test('the version is that of package.json', () => {
  expect(VERSION).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
});

test.each(Object.keys(GENERATED_PAGES))('%s is what `npm run docs` makes', (file) => {
  expect(readFileSync(file, 'utf8')).toBe(GENERATED_PAGES[file]());
});
