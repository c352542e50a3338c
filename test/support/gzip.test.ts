import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gzipped } from '../../src/support/gzip.js';

test('pieces that are gzipped one by one, some of them again, unpack to their concatenation', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.uint8Array({ maxLength: 5000, size: 'max' }), { maxLength: 4 }), async (pieces) => {
      const twice = [...pieces, ...pieces];
      expect(gunzipSync(await buffer(gzipped(twice)))).toEqual(Buffer.concat(twice));
    }),
    { numRuns: 30 },
  );
});
