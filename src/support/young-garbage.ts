import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MIB } from './bytes.js';

const COLLECT_EVERY_BYTES = 8 * MIB;

let collect: ((options: { type: 'minor' }) => void) | undefined = globalThis.gc;
let uncollectedBytes = 0;

function collector(): typeof collect {
  setFlagsFromString('--expose-gc');
  try {
    return runInNewContext('globalThis.gc');
  } finally {
    setFlagsFromString('--no-expose-gc');
  }
}

/**
 * Is told of buffers that have passed through this thread. They lie outside V8's heap, so they do not bring on its
 * quick collection of young objects, but a full one for every 30 MB. Those took as long as the rest of an upload.
 */
export function noteGarbage(bytes: number): void {
  uncollectedBytes += bytes;
  if (uncollectedBytes < COLLECT_EVERY_BYTES) return;
  uncollectedBytes = 0;
  collect ??= collector();
  collect?.({ type: 'minor' });
}
