import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import helmet from '@fastify/helmet';
import type { FastifyError } from 'fastify';
import Fastify, { type FastifyBaseLogger, LogController } from 'fastify';
import { serializerCompiler, validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import { LIMITS } from '../resources/limits.js';
import { Problem } from '../resources/problems.js';
import { isDiskFull } from '../store/postgres/failures.js';
import { listed } from '../support/wording.js';
import { controlAccess, keyIdOf } from './access.js';
import { parseJsonBodies } from './bodies.js';
import type { Api, Services } from './context.js';
import { describeApi } from './openapi.js';
import { problemDetails, replyWithProblem } from './problems.js';
import { analysisRoutes } from './routes/analysis.js';
import { archiveRoutes } from './routes/archive.js';
import { auditRoutes } from './routes/audit.js';
import { bundleRoutes } from './routes/bundle.js';
import { clientPackageRoutes } from './routes/client-package.js';
import { consoleRoutes } from './routes/console.js';
import { contentRoutes } from './routes/content.js';
import { feedRoutes } from './routes/feed.js';
import { fileRoutes } from './routes/files.js';
import { healthRoutes } from './routes/health.js';
import { historyRoutes } from './routes/history.js';
import { keyRoutes } from './routes/keys.js';
import { layoutRoutes } from './routes/layouts.js';
import { metricsRoutes } from './routes/metrics.js';
import { reportRoutes } from './routes/reports.js';
import { runActionRoutes } from './routes/run-actions.js';
import { runRoutes } from './routes/runs.js';
import { standingDataRoutes } from './routes/standing-data.js';
import { submissionRoutes } from './routes/submission.js';
import { zipRoutes } from './routes/zip.js';
import { streamBodies, Uploads } from './uploads.js';

const MINUTE_MS = 60_000;
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'] as const;

function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w-]{1,64}$/.test(given) ? given : randomUUID();
}

/** This answers bytes that never became a request. */
function rejectConnection(_error: Error, socket: Socket): void {
  const body = JSON.stringify(
    problemDetails(
      'bad-request',
      'The request is not valid HTTP, or its headers are too large or too slow.',
      randomUUID(),
    ),
  );
  const head = `HTTP/1.1 400 Bad Request\r\nContent-Type: application/problem+json\r\nContent-Length: ${body.length}\r\nConnection: close`;
  if (socket.writable) socket.end(`${head}\r\n\r\n${body}`);
  socket.destroySoon();
}

/** The API, apart from the process that listens. */
export async function buildApi(services: Services, log: FastifyBaseLogger): Promise<Api> {
  const { basePath } = services;
  const app = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: 'requestId' }),
    genReqId: requestId,
    bodyLimit: LIMITS.jsonBytes,
    requestTimeout: 60 * MINUTE_MS,
    connectionTimeout: 10 * MINUTE_MS,
    return503OnClosing: false,
    // A proxy may pass the public path on, or take it off.
    rewriteUrl: ({ url = '/' }) => (basePath && url.startsWith(`${basePath}/`) ? url.slice(basePath.length) : url),
    frameworkErrors: replyWithProblem,
    clientErrorHandler: rejectConnection,
  }).withTypeProvider<ZodTypeProvider>();
  app
    .setValidatorCompiler(validatorCompiler)
    .setSerializerCompiler(serializerCompiler)
    .setErrorHandler<FastifyError>((error, request, reply) => {
      if (isDiskFull(error)) services.writes.doubt();
      replyWithProblem(error, request, reply);
    });
  app.setNotFoundHandler(async (request, reply) => {
    const allowed = METHODS.filter((method) => app.findRoute({ method, url: request.url }));
    if (allowed.length === 0) throw new Problem('not-found', 'There is no such route. /docs lists them.');
    reply.header('allow', allowed.join(', '));
    throw new Problem('wrong-method', `The route takes ${listed(allowed)}.`);
  });
  app.addHook('onRequest', async (request, reply) => {
    reply.header('x-request-id', request.id).header('cache-control', 'no-store');
  });
  app.addHook('onResponse', async (request, reply) => {
    // The query is left out, in case a client has put its key there.
    const path = request.url.split('?', 1)[0];
    request.log.info(
      {
        method: request.method,
        path,
        status: reply.statusCode,
        ms: Math.round(reply.elapsedTime),
        keyId: keyIdOf(request),
      },
      'request',
    );
  });
  // TLS is a proxy's job, and without one an upgrade would break the console.
  await app.register(helmet, {
    contentSecurityPolicy: {
      directives: { upgradeInsecureRequests: null, fontSrc: ["'self'"], styleSrc: ["'self'", "'unsafe-inline'"] },
    },
  });
  await controlAccess(app, services);
  await describeApi(app, services);
  parseJsonBodies(app);
  for (const routes of [
    metricsRoutes,
    healthRoutes,
    runRoutes,
    runActionRoutes,
    bundleRoutes,
    feedRoutes,
    fileRoutes,
    contentRoutes,
    layoutRoutes,
    zipRoutes,
    reportRoutes,
    historyRoutes,
    archiveRoutes,
    analysisRoutes,
    keyRoutes,
    auditRoutes,
    clientPackageRoutes,
    consoleRoutes,
  ]) {
    routes(app, services);
  }
  await app.register(async (scope: Api) => {
    const uploads = new Uploads();
    await streamBodies(scope);
    standingDataRoutes(scope, services, uploads);
    submissionRoutes(scope, services, uploads);
  });
  return app;
}
