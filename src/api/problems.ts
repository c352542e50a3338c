import type { IncomingMessage } from 'node:http';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import type { ProblemDetails } from '../resources/common.js';
import { MOST_FAULTS_LISTED } from '../resources/faults.js';
import { LIMITS } from '../resources/limits.js';
import { NewFindings, PROBLEMS, Problem, type ProblemCode, refused } from '../resources/problems.js';
import { describeOutage, isDiskFull, isOutage } from '../store/postgres/failures.js';
import { formatBytes } from '../support/bytes.js';

const RETRY_AFTER_SECONDS = 2;
const LINGER_MS = 10_000;
/** These headers may have been set for a download that then failed. */
const CONTENT_HEADERS = ['content-encoding', 'content-disposition', 'content-length', 'etag'];

function invalidRequest({ validation = [], validationContext }: FastifyError): Problem {
  const issues = validation.map(({ instancePath, keyword, message = '' }) => ({
    column: instancePath.slice(1).replaceAll('/', '.') || null,
    code: keyword === 'unrecognized_keys' ? 'unknown-key' : 'invalid-value',
    message,
  }));
  if (validationContext !== 'body') {
    return new Problem(
      'bad-request',
      issues.map(({ column, message }) => (column ? `${column}: ${message}` : message)).join('; '),
    );
  }
  return refused({
    errors: issues.slice(0, MOST_FAULTS_LISTED).map((issue) => ({ file: 'body', line: null, ...issue })),
    errorCount: issues.length,
  });
}

function asProblem(error: FastifyError): Problem | undefined {
  if (error instanceof Problem) return error;
  if (error.validation) return invalidRequest(error);
  if (isDiskFull(error)) return new Problem('storage-full', 'The disk is full. Nothing was stored.');
  if (isOutage(error)) return new Problem('unavailable', describeOutage(error));
  if (error.statusCode === 413)
    return new Problem('too-large', `The body is past the limit of ${formatBytes(LIMITS.jsonBytes)} for JSON.`);
  if (error.statusCode === 415)
    return new Problem('unsupported-media-type', 'The Content-Type is not one that this route takes.');
  return (error.statusCode ?? 500) < 500 ? new Problem('bad-request', error.message) : undefined;
}

/** Closing at once could lose the reply for a client that is still sending, so the rest is read, for a while, and dropped. */
function discardBody(body: IncomingMessage): void {
  if (body.complete) return;
  body.unpipe().resume();
  setTimeout(() => body.complete || body.destroy(), LINGER_MS).unref();
}

export function problemDetails(code: ProblemCode, detail: string, requestId: string): ProblemDetails {
  const [status, title] = PROBLEMS[code];
  return { type: `urn:svaa:problem:${code}`, title, status, detail, code, requestId };
}

/** Every failure leaves as RFC 9457 problem details. */
export function replyWithProblem(error: FastifyError | Problem, request: FastifyRequest, reply: FastifyReply): void {
  const { code, message, refusal } =
    asProblem(error) ?? new Problem('internal', 'Something went wrong. The log has the cause, under this request id.');
  const details = {
    ...problemDetails(code, message, request.id),
    errors: refusal?.errors,
    errorCount: refusal?.errorCount,
    findings: error instanceof NewFindings ? error.findings : undefined,
    isUnknownRoute: (code === 'not-found' && request.is404) || undefined,
  };
  const { status } = details;
  if (status >= 500) request.log[status === 503 ? 'warn' : 'error']({ err: error }, details.title);
  for (const name of CONTENT_HEADERS) reply.removeHeader(name);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if ((status === 429 || status === 503) && !reply.hasHeader('retry-after'))
    reply.header('retry-after', RETRY_AFTER_SECONDS);
  if (status === 408) reply.header('connection', 'close');
  else reply.removeHeader('connection');
  discardBody(request.raw);
  void reply
    .code(status)
    .header('x-request-id', request.id)
    .type('application/problem+json')
    .send(Buffer.from(JSON.stringify(details)));
}
