import { readFile } from 'node:fs/promises';
import { packageFile } from '../../support/package-file.js';
import { ANYONE } from '../access.js';
import type { Api } from '../context.js';

const TARBALL_TYPE = 'application/gzip';

const schema = {
  tags: ['Files'],
  summary: 'The npm package svaa-client, with the command and library for recipients',
  description: 'It needs no key. Give this address to `npm install`.',
  otherForms: { [TARBALL_TYPE]: { type: 'string', format: 'binary' } },
};

export function clientPackageRoutes(app: Api): void {
  // All downloads share one copy, so that callers without a key cannot fill the memory.
  let tarball: Buffer | undefined;
  app.get('/client.tgz', { config: ANYONE, schema }, async (_request, reply) => {
    tarball ??= await readFile(packageFile('dist/client.tgz'));
    return reply.type(TARBALL_TYPE).send(tarball);
  });
}
