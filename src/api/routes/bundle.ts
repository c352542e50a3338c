import { bundleOfRun } from '../../rebuild/bundle.js';
import { getRun } from '../../store/runs/listing.js';
import { callerOf, MAY_INSPECT } from '../access.js';
import type { Api, Services } from '../context.js';
import { noQuery, runParams } from '../parameters.js';
import { attachment, sendStream, started } from '../replies.js';
import { zipOf } from '../zip-stream.js';
import { recordDownloads } from './content.js';

const schema = {
  tags: ['Runs'],
  summary: "A run's stored input and its own standing data, as a bundle",
  description: "`svaa generate` on it, under the `layouts` of the run's provenance, gives the same bodies.",
  params: runParams,
  querystring: noQuery,
  otherForms: { 'application/zip': { type: 'string', format: 'binary' } },
};

export function bundleRoutes(app: Api, services: Services): void {
  const { db, gate, threads } = services;
  app.get('/v1/runs/:n/bundle', { config: MAY_INSPECT, schema }, async (request, reply) => {
    const { runNumber, submittedAt } = await getRun(db, request.params.n);
    const body = await gate.pass(callerOf(request), reply, async () => {
      const files = await bundleOfRun(db, threads, runNumber);
      return started(zipOf(files.map((file) => ({ ...file, modifiedAt: new Date(submittedAt) }))));
    });
    const name = `bundle_${runNumber}.zip`;
    await recordDownloads(request, services, [{ name, runNumber }]);
    return sendStream(request, reply.type('application/zip').header('content-disposition', attachment(name)), body);
  });
}
