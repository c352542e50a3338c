import { readFileSync } from 'node:fs';
import { packageFile } from '../../support/package-file.js';
import { ANYONE } from '../access.js';
import type { Api } from '../context.js';

const ASSETS = [
  ['/', 'index.html', 'text/html'],
  ['/console/main.js', 'main.js', 'text/javascript'],
  ['/console/style.css', 'style.css', 'text/css'],
] as const;

export function consoleRoutes(app: Api): void {
  for (const [url, name, type] of ASSETS) {
    const content = readFileSync(packageFile(`dist/console/${name}`));
    app.get(url, { config: ANYONE, schema: { hide: true } }, (_request, reply) =>
      reply.type(`${type}; charset=utf-8`).send(content),
    );
  }
}
