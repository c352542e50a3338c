import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { problem } from '../resources/common.js';
import { VERSION } from '../support/version.js';
import { listed } from '../support/wording.js';
import { ANYONE } from './access.js';
import type { Api, Services } from './context.js';
import { RUN_JSON, SCHEMAS_PATH, usedSchemas } from './schema-names.js';

declare module 'fastify' {
  interface FastifySchema {
    /** A body that is streamed, and so has no schema to be validated by. By media type. */
    streamedBody?: Record<string, object>;
    /** Forms of the 200 reply that are sent as they are, with no schema to serialise them. By media type. */
    otherForms?: Record<string, object>;
    /** Other statuses of success, with what each means. */
    otherStatuses?: Record<number, string>;
  }
}

/** A named schema is given as a reference. The array makes that so of the outermost one too. */
export function jsonSchemaOf(schema: z.ZodType): object {
  return JSON.parse(JSON.stringify(z.toJSONSchema(z.array(schema)).items).replaceAll('"#/$defs/', `"${SCHEMAS_PATH}`));
}

export const textForm = (example: string): object => ({ type: 'string', examples: [example] });

/** `repeated` are the parts of which there may be several. */
export function multipartForm(single: readonly string[], repeated: readonly string[] = []): Record<string, object> {
  const file = { type: 'string', format: 'binary' };
  const runFile = { ...file, contentMediaType: 'application/json', contentSchema: RUN_JSON };
  const properties = Object.fromEntries([
    ...single.map((name) => [name, name === 'run' ? runFile : file]),
    ...repeated.map((name) => [name, { type: 'array', items: file }]),
  ]);
  return { 'multipart/form-data': { type: 'object', properties } };
}

const content = (forms: Record<string, object>): object =>
  Object.fromEntries(Object.entries(forms).map(([type, schema]) => [type, { schema }]));
const replies = z.record(z.string(), z.looseObject({})).default({});

/** An operation's id is made from its route, as `postRunsByNRelease` is. */
function operationIdOf(method: string, url: string): string {
  const words = url.replace(/^\/v1/, '').replaceAll(':', 'by/').split(/\W+/).filter(Boolean);
  return method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

export async function describeApi(app: Api, { publicUrl, basePath }: Services): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'svaa-reports',
        version: VERSION,
        description: 'Submit settlement runs, and collect the flows D0397 to D0401.',
      },
      servers: [{ url: publicUrl ?? '/' }],
      components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
    },
    transformObject(input) {
      const document = jsonSchemaTransformObject(input);
      if (!('components' in document)) return document;
      const schemas = usedSchemas(document.paths, document.components?.schemas ?? {});
      return Object.assign(document, { components: { ...document.components, schemas } });
    },
    transform(input) {
      const { schema, url } = jsonSchemaTransform(input);
      const { streamedBody, otherForms, otherStatuses = {}, description = '' } = input.schema ?? {};
      const { access = [] } = input.route.config ?? {};
      const response = replies.parse(schema?.response);
      const json = response[200] && { 'application/json': response[200] };
      return {
        url,
        schema: {
          ...schema,
          description: `${description}\n\n${access === 'public' ? 'Needs no key.' : `Keys: ${listed(access)}.`}`.trim(),
          operationId: operationIdOf(String(input.route.method), url),
          security: access === 'public' ? [] : [{ key: [] }],
          ...(streamedBody && { body: { content: content(streamedBody) } }),
          response: {
            ...response,
            ...(otherForms && { 200: { description: 'OK', content: content({ ...json, ...otherForms }) } }),
            ...Object.fromEntries(
              Object.entries(otherStatuses).map(([status, meaning]) => [
                status,
                status === '206'
                  ? { description: meaning, content: content({ 'text/plain': { type: 'string' } }) }
                  : { description: meaning, type: 'null' },
              ]),
            ),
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
    await scope.register(swaggerUi, {
      routePrefix: '/docs',
      indexPrefix: basePath,
      theme: { title: 'svaa-reports API' },
    });
  });
}
