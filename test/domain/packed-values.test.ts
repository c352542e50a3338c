import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packedWidth, packInto, unpack } from '../../src/domain/numbers/packed-values.js';
import { narrow } from '../../src/domain/numbers/whole.js';

const nearAByteBoundary = fc
  .tuple(fc.bigInt(0n, 8n), fc.bigInt(-2n, 2n), fc.constantFrom(1n, -1n))
  .map(([bytes, step, sign]) => sign * (128n << (8n * bytes)) + step);

test("packs values as big-endian two's complement, as narrow as they allow, and reads them back", () => {
  fc.assert(
    fc.property(
      fc.array(fc.oneof(nearAByteBoundary, fc.bigInt(-(2n ** 33n), 2n ** 33n)), { minLength: 1, maxLength: 4 }),
      (big) => {
        const values = big.map(narrow);
        let width = 1;
        while (big.some((value) => BigInt.asIntN(8 * width, value) !== value)) width++;
        expect(packedWidth(values)).toBe(width);
        const packed = Buffer.alloc(width * values.length);
        packInto(packed, 0, values, width);
        expect(packed.toString('hex')).toBe(
          big
            .map((value) =>
              BigInt.asUintN(8 * width, value)
                .toString(16)
                .padStart(2 * width, '0'),
            )
            .join(''),
        );
        expect(
          unpack({ bytes: Buffer.concat([Buffer.of(255), packed]), start: 1, length: packed.length }, values.length),
        ).toEqual(values);
      },
    ),
    { numRuns: 3000 },
  );
});
