import { z } from 'zod';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { requireKnownRun } from '../../store/access/visibility.js';
import { latestFiles } from '../../store/delivery/files.js';
import { openContent } from '../../store/delivery/open-content.js';
import { verifiedBytes } from '../../store/delivery/verify.js';
import type { Database } from '../../store/postgres/database.js';
import { callerOf, MAY_READ_FILES } from '../access.js';
import type { Api, Services } from '../context.js';
import { runParams } from '../parameters.js';
import { attachment, sendStream, started } from '../replies.js';
import { zipOf } from '../zip-stream.js';
import { recordDownloads, requireDownloadable, withdrawnToo } from './content.js';

const schema = {
  tags: ['Files'],
  summary: "The latest version of each of the caller's files of a run, as one zip with a SHA256SUMS",
  params: runParams,
  querystring: z.strictObject({ withdrawn: withdrawnToo }),
  otherForms: { 'application/zip': { type: 'string', format: 'binary' } },
};

async function* zipped(db: Database, files: readonly FlowFile[]): AsyncGenerator<Uint8Array> {
  const publishedAt = (file: FlowFile | undefined): Date => new Date(file?.publishedAt ?? 0);
  // The first file is opened before the first byte is sent, so that an archive that is away gives its status.
  const first = files[0] && (await openContent(db, files[0]));
  const entries = files.map((file) => ({
    name: file.name,
    modifiedAt: publishedAt(file),
    async *content() {
      yield* verifiedBytes((file === files[0] && first) || (await openContent(db, file)));
    },
  }));
  const digests = files.map(({ sha256, name }) => `${sha256}  ${name}\n`).join('');
  yield* zipOf([...entries, { name: 'SHA256SUMS', modifiedAt: publishedAt(files[0]), content: () => [digests] }]);
}

export function zipRoutes(app: Api, services: Services): void {
  const { db, gate } = services;
  app.get('/v1/runs/:n/files.zip', { config: MAY_READ_FILES, schema }, async (request, reply) => {
    const [caller, runNumber] = [callerOf(request), request.params.n];
    await requireKnownRun(db, caller, runNumber);
    const files = (await latestFiles(db, caller, runNumber)).map((file) =>
      requireDownloadable(file, caller, request.query.withdrawn),
    );
    if (files.length === 0) throw new Problem('not-found', `Run ${runNumber} has no files for this key.`);
    const body = await gate.pass(caller, reply, () => started(zipped(db, files)));
    await recordDownloads(request, services, files);
    return sendStream(
      request,
      reply.type('application/zip').header('content-disposition', attachment(`run_${runNumber}.zip`)),
      body,
    );
  });
}
