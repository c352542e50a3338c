import { z } from 'zod';
import { deliveryPage, fileList, flowFile, unacknowledged } from '../../resources/files.js';
import { requireKnownRun } from '../../store/access/visibility.js';
import { listDeliveries, listUnacknowledged } from '../../store/delivery/deliveries.js';
import { acknowledgeFile, filesOfRun, getFile } from '../../store/delivery/files.js';
import { callerOf, MAY_ACKNOWLEDGE, MAY_INSPECT, MAY_READ_FILES } from '../access.js';
import type { Api, Services } from '../context.js';
import { dateFilters, limit, fileParams as params, requireRange, runNumber, runParams } from '../parameters.js';

const tags = ['Files'];

export function fileRoutes(app: Api, { db, keyUses }: Services): void {
  app.get(
    '/v1/files/:id',
    { config: MAY_READ_FILES, schema: { tags, summary: "A file's details", params, response: { 200: flowFile } } },
    (request) => getFile(db, callerOf(request), request.params.id),
  );

  app.post(
    '/v1/files/:id/ack',
    {
      config: MAY_ACKNOWLEDGE,
      schema: { tags, summary: 'Acknowledge a file; it can be repeated', params, response: { 200: flowFile } },
    },
    (request) => acknowledgeFile(db, callerOf(request), request.params.id),
  );

  app.get(
    '/v1/runs/:n/files',
    {
      config: MAY_READ_FILES,
      schema: {
        tags,
        summary: "A run's files, by name; admins, operators and auditors see those of a held run too",
        params: runParams,
        response: { 200: fileList },
      },
    },
    async (request) => {
      await requireKnownRun(db, callerOf(request), request.params.n);
      return { files: await filesOfRun(db, callerOf(request), request.params.n) };
    },
  );

  app.get(
    '/v1/deliveries',
    {
      config: MAY_READ_FILES,
      schema: {
        tags,
        summary: 'The published runs in which the caller has files',
        querystring: z.strictObject({ ...dateFilters, before: runNumber.optional(), limit }),
        response: { 200: deliveryPage },
      },
    },
    (request) => {
      requireRange(request.query);
      return listDeliveries(db, callerOf(request), request.query);
    },
  );

  app.get(
    '/v1/unacknowledged',
    {
      config: MAY_INSPECT,
      schema: {
        tags,
        summary: 'Who has files that are not acknowledged',
        description: 'For the files themselves, read the feed with `recipient` and `acknowledged=false`.',
        querystring: z.strictObject({ run: runNumber.optional() }),
        response: { 200: unacknowledged },
      },
    },
    async (request) => {
      await keyUses.flush();
      return listUnacknowledged(db, request.query.run);
    },
  );
}
