import { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import { KIB } from '../support/bytes.js';
import { atEndOf } from './reply-end.js';

export const CSV_TYPE = 'text/csv; charset=utf-8';
export const JSON_TYPE = 'application/json; charset=utf-8';

/** A reader's progress shows only as each write ends, so a slow one must not be given much at once. */
const MOST_BYTES_A_WRITE = 256 * KIB;

/** A `format` in the query counts before the `Accept` header. */
export function wantsCsv(request: FastifyRequest, format?: 'json' | 'csv'): boolean {
  if (format) return format === 'csv';
  return new Negotiator(request).mediaType(['application/json', 'text/csv']) === 'text/csv';
}

/** The name is always one of our own making. */
export const attachment = (name: string): string => `attachment; filename="${name}"`;

export function sendCsv(reply: FastifyReply, name: string, text: string): FastifyReply {
  return reply.type(CSV_TYPE).header('content-disposition', attachment(name)).send(text);
}

async function* inWrites(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const piece of pieces)
    for (let at = 0; at < piece.length; at += MOST_BYTES_A_WRITE) yield piece.subarray(at, at + MOST_BYTES_A_WRITE);
}

/**
 * Starts the content, so that whatever can fail at the start does so before a status is sent. A later failure cuts the
 * connection, so that the reply cannot look complete; and a caller that goes away ends the generator.
 */
export async function started(pieces: AsyncGenerator<Uint8Array>): Promise<Readable> {
  const writes = inWrites(pieces);
  const first = await writes.next();
  const stream = Readable.from(writes, { objectMode: false });
  if (!first.done) stream.unshift(first.value);
  return stream;
}

export function sendStream(request: FastifyRequest, reply: FastifyReply, body: Readable): FastifyReply {
  // Fastify would read the body of a HEAD to its end, only to throw it away.
  if (request.method === 'HEAD') body.destroy();
  atEndOf(reply, () => body.destroy());
  body.on('error', (err) => request.raw.socket.destroyed || request.log.error({ err }, 'a reply was cut off'));
  return reply.send(body.destroyed ? Readable.from([]) : body);
}
