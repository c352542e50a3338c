import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { problem } from '../resources/common.js';
import { VERSION } from '../support/version.js';
import { listed } from '../support/wording.js';
import { ANYONE } from './access.js';
import type { Api } from './context.js';

declare module 'fastify' {
  interface FastifySchema {
    /** A body that is streamed, and so has no schema to be validated by. By media type. */
    streamedBody?: Record<string, object>;
    /** Forms of the 200 reply that are sent as they are, with no schema to serialise them. By media type. */
    otherForms?: Record<string, object>;
  }
}

export const jsonSchemaOf = (schema: z.ZodType): object => {
  const { $schema: _, ...rest } = z.toJSONSchema(schema);
  return rest;
};

export const textForm = (example: string): object => ({ type: 'string', examples: [example] });

export function multipartForm(names: readonly string[], required: readonly string[] = []): Record<string, object> {
  const properties = Object.fromEntries(names.map((name) => [name, { type: 'string', format: 'binary' }]));
  return { 'multipart/form-data': { type: 'object', properties, required } };
}

const content = (forms: Record<string, object>): object =>
  Object.fromEntries(Object.entries(forms).map(([type, schema]) => [type, { schema }]));
const replies = z.record(z.string(), z.looseObject({})).default({});

export async function describeApi(app: Api): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'svaa-reports',
        version: VERSION,
        description: 'Submit settlement runs, and collect the flows D0397 to D0401.',
      },
      components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
    },
    transform(input) {
      const { schema, url } = jsonSchemaTransform(input);
      const { streamedBody, otherForms, description = '' } = input.schema ?? {};
      const { access = [] } = input.route.config ?? {};
      const response = replies.parse(schema?.response);
      const json = response[200] && { 'application/json': response[200] };
      return {
        url,
        schema: {
          ...schema,
          description: `${description}\n\n${access === 'public' ? 'Needs no key.' : `Keys: ${listed(access)}.`}`.trim(),
          security: access === 'public' ? [] : [{ key: [] }],
          ...(streamedBody && { body: { content: content(streamedBody) } }),
          response: {
            ...response,
            ...(otherForms && { 200: { description: 'OK', content: content({ ...json, ...otherForms }) } }),
            default: {
              description: 'A problem',
              content: content({ 'application/problem+json': jsonSchemaOf(problem) }),
            },
          },
        },
      };
    },
  });
  app.get(
    '/openapi.json',
    {
      config: ANYONE,
      schema: {
        tags: ['Service'],
        summary: 'This description of the API',
        otherForms: { 'application/json': { type: 'object' } },
      },
    },
    async () => app.swagger(),
  );
  await app.register(async (scope) => {
    scope.addHook('onRoute', (route) => {
      route.config = { ...route.config, ...ANYONE };
    });
    await scope.register(swaggerUi, { routePrefix: '/docs', theme: { title: 'svaa-reports API' } });
  });
}
