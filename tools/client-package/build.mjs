import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { createTar } from 'nanotar';
import { licencesOf } from './licences.mjs';
import { typesFrom } from './types.mjs';

/** Every file has this time, so that every build of one source gives the same bytes, and so the same digest. */
const FIXED_TIME_MS = Date.UTC(2000, 0, 1);

const withoutDatabaseCommands = {
  name: 'without-database-commands',
  setup(bundler) {
    bundler.onResolve({ filter: /\/commands\/(generate|serve|worker)\.js$/ }, () => ({
      path: path.resolve('src/cli/commands/not-in-client.ts'),
    }));
  },
};

/** These tables would be a quarter of the package, and nothing here uses them. */
const withoutUnusedTables = {
  name: 'without-unused-tables',
  setup(bundler) {
    // These are zod's messages in other languages.
    bundler.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
    // These are the East Asian encodings. Inputs are read as UTF-8, UTF-16 or Windows-1252.
    bundler.onLoad({ filter: /iconv-lite.encodings.dbcs-data\.js$/ }, () => ({ contents: 'module.exports = {};' }));
  },
};

function manifest() {
  const { version, license, type, engines, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
  return {
    name: 'svaa-client',
    version,
    description: 'Collects, checks, compares and totals the GB supplier flows D0397 to D0401',
    license,
    type,
    engines,
    bin,
    exports: { '.': { types: './types/index.d.ts', default: './dist/index.js' }, './package.json': './package.json' },
  };
}

/**
 * Writes the package svaa-client: the command and the library, with their dependencies inside them, less the commands
 * that need a database. The library's declarations must be in dist already.
 */
export async function buildClientPackage(tarball, banner) {
  const { outputFiles, metafile } = await build({
    entryPoints: ['src/cli/main.ts', 'src/index.ts'],
    outbase: 'src',
    outdir: 'dist',
    write: false,
    metafile: true,
    bundle: true,
    // Each command is a chunk of its own, which is loaded only when it runs.
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    platform: 'node',
    format: 'esm',
    target: 'node20',
    // The CommonJS build of jsonc-parser hides its imports from a bundler.
    mainFields: ['module', 'main'],
    minify: true,
    lineLimit: 500,
    legalComments: 'none',
    plugins: [withoutDatabaseCommands, withoutUnusedTables],
    banner,
    logLevel: 'warning',
  });
  const types = typesFrom('dist/index.d.ts');
  const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const files = {
    'package.json': `${JSON.stringify(manifest(), null, 2)}\n`,
    'README.md': readFileSync('tools/client-package/README.md'),
    LICENSE: readFileSync('LICENSE'),
    'THIRD-PARTY-LICENSES.txt': licencesOf([...bundled, ...types.map(({ source }) => source)]),
    ...Object.fromEntries(outputFiles.map((file) => [path.relative('.', file.path), file.contents])),
    ...Object.fromEntries(types.map(({ name, text }) => [name, text])),
  };
  const entries = Object.entries(files).map(([name, data]) => ({
    name: `package/${name.replaceAll(path.sep, '/')}`,
    data,
    attrs: { mtime: FIXED_TIME_MS, mode: '644' },
  }));
  writeFileSync(tarball, gzipSync(createTar(entries)));
}
