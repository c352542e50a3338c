import type { Socket } from 'node:net';
import type { FastifyBaseLogger, FastifyReply } from 'fastify';
import { LIMITS } from '../resources/limits.js';
import { getOrAdd } from '../support/collections.js';

/** How many times a connection is looked at within the limit on a reader's silence. */
const LOOKS = 6;

const signals = new WeakMap<FastifyReply, AbortSignal>();
const openReplies = new WeakMap<Socket, Set<AbortController>>();

/** Closes the connection once bytes have waited in it for too long, with none of them taken. */
function closeWhenStalled(socket: Socket, log: FastifyBaseLogger): void {
  let [takenBefore, stalledLooks] = [-1, 0];
  const timer = setInterval(() => {
    const taken = socket.bytesWritten - socket.writableLength;
    stalledLooks = socket.writableLength > 0 && taken === takenBefore ? stalledLooks + 1 : 0;
    takenBefore = taken;
    if (stalledLooks < LOOKS) return;
    log.warn({ address: socket.remoteAddress }, 'a reader stopped reading, and was cut off');
    socket.destroy();
  }, LIMITS.readerSilenceMs / LOOKS).unref();
  socket.once('close', () => clearInterval(timer));
}

function watched(socket: Socket, log: FastifyBaseLogger): Set<AbortController> {
  const replies = new Set<AbortController>();
  socket.once('close', () => {
    for (const each of replies) each.abort();
  });
  closeWhenStalled(socket, log);
  return replies;
}

/**
 * Aborts when the reply has been sent, or never can be. The reply's own events are not enough: Node tells a pipelined
 * reply nothing when its connection closes. From now on, a reader that stops reading loses the connection.
 */
export function endOf(reply: FastifyReply): AbortSignal {
  return getOrAdd(signals, reply, () => {
    const { socket } = reply.request.raw;
    if (socket.destroyed || reply.raw.closed) return AbortSignal.abort();
    const replies = getOrAdd(openReplies, socket, () => watched(socket, reply.server.log));
    const end = new AbortController();
    replies.add(end);
    reply.raw.once('close', () => {
      replies.delete(end);
      end.abort();
    });
    return end.signal;
  });
}

/** Calls `action` at the reply's end, or at once if that has passed. */
export function atEndOf(reply: FastifyReply, action: () => void): void {
  const end = endOf(reply);
  if (end.aborted) action();
  else end.addEventListener('abort', action, { once: true });
}
