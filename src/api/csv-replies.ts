import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';

export const CSV_TYPE = 'text/csv; charset=utf-8';

export function wantsCsv(request: FastifyRequest): boolean {
  return new Negotiator(request).mediaType(['application/json', 'text/csv']) === 'text/csv';
}

/** The name is always one of our own making. */
export const attachment = (name: string): string => `attachment; filename="${name}"`;

export function sendCsv(reply: FastifyReply, name: string, text: string): FastifyReply {
  return reply.type(CSV_TYPE).header('content-disposition', attachment(name)).send(text);
}
