import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(packageName, command, args, env = {}) {
  const folder = path.join('node_modules', packageName);
  const { bin } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));
  // Standard output is left alone, because `npm pack` prints the tarball's name there.
  execFileSync(process.execPath, [path.join(folder, bin[command]), ...args], {
    stdio: ['ignore', 2, 2],
    env: { ...process.env, ...env },
  });
}

rmSync('dist', { recursive: true, force: true });
// Prisma would download an engine that `generate` never runs, unless it is given some file that exists.
run('prisma', 'prisma', ['generate', '--no-hints'], {
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  CHECKPOINT_DISABLE: '1',
});
run('typescript', 'tsc', ['-p', 'tsconfig.build.json']);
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
