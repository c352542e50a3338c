import { createHash } from 'node:crypto';

/** Gives whole numbers from 0 up to but not including `bound`, the same ones for the same seed. */
export type Random = (bound: number) => number;

export function seededRandom(seed: number): Random {
  let state = createHash('sha256').update(String(seed)).digest().readUInt32BE() | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}
