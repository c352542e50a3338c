import { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';

export const CSV_TYPE = 'text/csv; charset=utf-8';
export const JSON_TYPE = 'application/json; charset=utf-8';

export function wantsCsv(request: FastifyRequest): boolean {
  return new Negotiator(request).mediaType(['application/json', 'text/csv']) === 'text/csv';
}

/** The name is always one of our own making. */
export const attachment = (name: string): string => `attachment; filename="${name}"`;

export function sendCsv(reply: FastifyReply, name: string, text: string): FastifyReply {
  return reply.type(CSV_TYPE).header('content-disposition', attachment(name)).send(text);
}

/**
 * Starts the content, so that whatever can fail at the start does so before a status is sent. A later failure cuts the
 * connection, so that the reply cannot look complete; and a caller that goes away ends the generator.
 */
export async function started(pieces: AsyncGenerator<Uint8Array>): Promise<Readable> {
  const first = await pieces.next();
  const stream = Readable.from(pieces, { objectMode: false });
  if (!first.done) stream.unshift(first.value);
  return stream;
}

/** Fastify would read a stream to its end, only to throw it away. */
export function sendStream(request: FastifyRequest, reply: FastifyReply, body: Readable): FastifyReply {
  if (request.method === 'HEAD' || request.raw.socket.destroyed) body.destroy();
  body.on('error', (err) => request.raw.socket.destroyed || request.log.error({ err }, 'a reply was cut off'));
  return reply.send(body.destroyed ? Readable.from([]) : body);
}
