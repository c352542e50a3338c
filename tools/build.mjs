import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildClientPackage } from './client-package/build.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** An ES module has no `require`, and the bundles need one for CommonJS packages. */
const WITH_REQUIRE = {
  js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
};

function run(packageName, command, args, env = {}) {
  const folder = path.join('node_modules', packageName);
  const { bin } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));
  // Standard output is left alone, because `npm pack` prints the tarball's name there.
  execFileSync(process.execPath, [path.join(folder, bin[command]), ...args], {
    stdio: ['ignore', 2, 2],
    env: { ...process.env, ...env },
  });
}

/** Packages stay outside a bundle. It requires those that it can, since Node parses all of one that is imported twice. */
const packagesRequired = {
  name: 'packages-required',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind, namespace }) =>
      kind === 'entry-point'
        ? undefined
        : kind === 'import-statement' && namespace === 'file' && !/^(node:|p-)/.test(path)
          ? { path, namespace: 'required' }
          : { path, external: true },
    );
    bundler.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `module.exports = require('${path}');`,
    }));
  },
};

/** A process or a thread starts in about half the time from a bundle. */
function bundle(entryPoints, options = {}) {
  return build({
    entryPoints,
    outbase: 'src',
    outdir: 'dist',
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    plugins: [packagesRequired],
    banner: WITH_REQUIRE,
    logLevel: 'warning',
    ...options,
  });
}

rmSync('dist', { recursive: true, force: true });
// Prisma would download an engine that `generate` never runs, unless it is given some file that exists.
run('prisma', 'prisma', ['generate', '--no-hints'], {
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  CHECKPOINT_DISABLE: '1',
});
// The library is left as modules, with their types, for its users' own tools.
run('typescript', 'tsc', ['-p', 'tsconfig.build.json']);
await bundle(['src/cli/main.ts'], { splitting: true, chunkNames: 'cli/[name]-[hash]' });
await bundle([
  'src/service/work-thread.ts',
  'src/analysis/analysis-thread.ts',
  'src/analysis/conversion-thread.ts',
  'src/cli/generate/thread.ts',
]);
chmodSync('dist/cli/main.js', 0o755);
await build({
  entryPoints: ['src/console/main.tsx', 'src/console/style.css', 'src/console/index.html'],
  outdir: 'dist/console',
  loader: { '.html': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
await buildClientPackage('dist/client.tgz', WITH_REQUIRE);
