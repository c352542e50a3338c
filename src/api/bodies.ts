import type { FastifyRequest } from 'fastify';
import { jsonDepth, TOO_DEEP } from '../inputs/json.js';
import { LIMITS } from '../resources/limits.js';
import { Problem, refused } from '../resources/problems.js';
import { messageOf } from '../support/errors.js';
import type { Api } from './context.js';

function parseJson(text: string): unknown {
  if (jsonDepth(text) > LIMITS.jsonDepth) {
    throw refused({
      errors: [{ file: 'body', line: null, column: null, code: 'limit-exceeded', message: TOO_DEEP }],
      errorCount: 1,
    });
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Problem('bad-request', `The body is not JSON: ${messageOf(error)}`);
  }
}

/** An empty body is no body, whatever type a client gives it. */
export function parseJsonBodies(app: Api): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'string' }, async (request: FastifyRequest, body: string | Buffer) => {
    if (body.length === 0 || request.is404) return undefined;
    if (/^application\/json\b/i.test(request.headers['content-type'] ?? '')) return parseJson(body.toString());
    throw new Problem('unsupported-media-type', 'Send the body as application/json.');
  });
}
