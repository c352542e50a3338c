import { z } from 'zod';
import { FLOWS } from '../../catalogue.js';
import { editionsEverInForce } from '../../flows/edition-history.js';
import { editionSchema, recordedEdition } from '../../flows/layout-file.js';
import { storedEditions } from '../../store/delivery/editions.js';
import { ANY_KEY } from '../access.js';
import type { Api, Services } from '../context.js';
import { noQuery } from '../parameters.js';

const schema = {
  tags: ['Files'],
  summary: 'Every edition of the layouts that has been in force, as a layout file',
  description: 'The list is empty if every file has had the built-in layout.',
  querystring: noQuery,
  response: { 200: z.array(editionSchema(FLOWS)) },
};

export function layoutRoutes(app: Api, { db, layouts }: Services): void {
  app.get('/v1/layouts', { config: ANY_KEY, schema }, async () => {
    const stored = (await storedEditions(db)).map((each) => recordedEdition(each.layouts));
    return editionsEverInForce(layouts, stored);
  });
}
