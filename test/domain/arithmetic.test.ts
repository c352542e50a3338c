import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { balanceOf, factorsFrom, multiplierFor } from '../../src/domain/correction.js';
import { roundCorrectedSums, roundVolumes, splitMultipliers } from '../../src/domain/numbers/fast-rounding.js';
import { sumOf } from '../../src/domain/numbers/period-values.js';
import { add, formatExact, formatScaled, narrow, parseScaled } from '../../src/domain/numbers/whole.js';

const Exact = Decimal.clone({ precision: 120, rounding: Decimal.ROUND_HALF_UP });
const exact = (whole, places) => new Exact(`${whole}e-${places}`);
const printed = (value, places) =>
  value.toDecimalPlaces(places).abs().isZero() ? (0).toFixed(places) : value.toFixed(places);

/** Of every size, and often ending on an exact half. */
const sized = (digits) =>
  fc
    .tuple(
      fc.integer({ min: 0, max: digits }),
      fc.bigInt(-(10n ** BigInt(digits)), 10n ** BigInt(digits)),
      fc.constantFrom(1n, 5n, 50n, 500n),
    )
    .map(([shift, value, step]) => (value / 10n ** BigInt(shift) / step) * step);
const volume = sized(19).map(narrow);
const ccc = fc.record({
  measurementQuantity: fc.constantFrom('AI', 'AE'),
  scalingWeight: fc.oneof(fc.constantFrom(0, 100, 50, 9999), fc.nat(999), fc.nat(9999)),
});
const factor = fc.oneof(
  sized(18),
  sized(8).map((offset) => 10n ** 9n + offset),
  fc.constantFrom(10n ** 9n, 5n * 10n ** 8n, -(10n ** 9n)),
);
const places = fc.nat(6);

test('gives the factors and corrected volumes of the worked example', () => {
  const rows = [
    ['AI', 600, 100],
    ['AI', 30, 120],
    ['AI', 400, 0],
    ['AE', 100, 100],
    ['AE', 50, 0],
  ].map(([measurementQuantity, mwh, scalingWeight]) => ({
    ccc: { measurementQuantity, scalingWeight },
    volume: mwh * 1e6,
  }));
  const factors = factorsFrom(balanceOf(900_000_000n, rows));
  expect(factors).toEqual({ importFactor: 1_027_173_913n, exportFactor: 972_826_087n });
  const corrected = rows.map(
    (row) =>
      roundCorrectedSums(
        [{ volumes: [row.volume], multipliers: splitMultipliers([multiplierFor(row.ccc, factors)]), sign: 1 }],
        1,
        3,
      )[0],
  );
  expect(corrected).toEqual([616_304, 30_978, 400_000, 97_283, 50_000]);
});

test('computes factors as decimal.js does', () => {
  fc.assert(
    fc.property(sized(12), fc.array(fc.record({ ccc, volume }), { maxLength: 6 }), (take, rows) => {
      const sum = (term) => Exact.sum(0, ...rows.map((row) => exact(row.volume, 6).times(term(row.ccc))));
      const unallocated = exact(take, 6).minus(sum((each) => (each.measurementQuantity === 'AI' ? 1 : -1)));
      const weighted = sum((each) => exact(each.scalingWeight, 2));
      const expected = weighted.isZero() ? new Exact(1) : unallocated.div(weighted).plus(1).toDecimalPlaces(9);
      const { importFactor, exportFactor } = factorsFrom(balanceOf(take, rows));
      expect([formatScaled(importFactor, 9), formatScaled(exportFactor, 9)]).toEqual([
        printed(expected, 9),
        printed(expected.negated().plus(2), 9),
      ]);
    }),
    { numRuns: 2000 },
  );
});

test('rounds a sum of corrected volumes once, as decimal.js does', () => {
  const term = fc.record({ ccc, volume, importFactor: factor, exportFactor: factor, sign: fc.constantFrom(1, -1) });
  fc.assert(
    fc.property(fc.array(term, { minLength: 1, maxLength: 3 }), places, (terms, to) => {
      const expected = Exact.sum(
        ...terms.map((each) => {
          const own = exact(each.ccc.measurementQuantity === 'AI' ? each.importFactor : each.exportFactor, 9);
          return exact(each.volume, 6)
            .times(own.minus(1).times(exact(each.ccc.scalingWeight, 2)).plus(1))
            .times(each.sign);
        }),
      );
      const fast = terms.map((each) => ({
        volumes: [each.volume],
        multipliers: splitMultipliers([multiplierFor(each.ccc, each)]),
        sign: each.sign,
      }));
      expect(formatScaled(roundCorrectedSums(fast, 1, to)[0], to)).toBe(printed(expected, to));
    }),
    { numRuns: 20_000 },
  );
});

test('sums a day exactly, also where it passes the safe integers and comes back', () => {
  const nearTheEdge = fc.constantFrom(Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER, 1, 2, -1);
  fc.assert(
    fc.property(fc.array(fc.oneof(volume, nearTheEdge), { maxLength: 5 }), (values) => {
      expect(sumOf(values)).toBe(narrow(values.reduce((sum, value) => sum + BigInt(value), 0n)));
    }),
    { numRuns: 3000 },
  );
});

test('rounds, adds, prints and parses as decimal.js does', () => {
  fc.assert(
    fc.property(volume, volume, places, (a, b, to) => {
      expect(formatScaled(roundVolumes([a], to)[0], to)).toBe(printed(exact(a, 6), to));
      expect(formatScaled(add(a, b), 6)).toBe(printed(exact(a, 6).plus(exact(b, 6)), 6));
      expect(formatExact(a, 6)).toBe(exact(a, 6).toFixed());
      expect(parseScaled(exact(a, 6).toFixed(), 6)).toBe(a);
    }),
    { numRuns: 3000 },
  );
});
