// A task's output, a piece at a time. The reader sends a message for each piece that it has room for, so a task whose
// reader is slow waits, and holds only the piece that it has in hand.

import { on } from 'node:events';
import type { MessagePort } from 'node:worker_threads';

/** With more than one, the thread makes the next piece while the last is being sent on. */
const PIECES_AHEAD = 2;

const messagesOf = (port: MessagePort): AsyncIterableIterator<Uint8Array[]> =>
  on(port, 'message', { close: ['close'] });

/** In the thread. It stops early, and ends the generator, if the reader closes its port. */
export async function sendPieces(pieces: AsyncIterable<Uint8Array>, port: MessagePort): Promise<void> {
  const requests = messagesOf(port);
  try {
    for await (const piece of pieces) {
      if ((await requests.next()).done) return;
      port.postMessage(piece);
    }
  } finally {
    port.close();
  }
}

/** It ends when either port is closed, so only the task's outcome says whether the pieces were all. */
export async function* receivePieces(port: MessagePort): AsyncGenerator<Uint8Array> {
  const messages = messagesOf(port);
  try {
    for (let asked = 0; asked < PIECES_AHEAD; asked++) port.postMessage(null);
    for await (const pieces of messages) {
      port.postMessage(null);
      yield* pieces;
    }
  } finally {
    port.close();
  }
}
