import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { floorOfScaled } from '../../src/domain/numbers/fast-quotient.js';
import { narrow } from '../../src/domain/numbers/whole.js';
import { exactly, explaining, FactorRange } from '../../src/flows/checking/factor-ranges.js';

const Exact = Decimal.clone({ precision: 60, rounding: Decimal.ROUND_HALF_UP });
const ofAnySize = (most) =>
  fc.tuple(fc.bigInt(-most, most), fc.bigInt(0n, 12n)).map(([value, shift]) => value / 10n ** shift);

test('the quick quotient is the floor of the exact one', () => {
  fc.assert(
    fc.property(
      ofAnySize(10n ** 15n),
      ofAnySize(10n ** 14n).filter((value) => value > 0n),
      (dividend, divisor) => {
        expect(BigInt(floorOfScaled(Number(dividend), Number(divisor)))).toBe(
          BigInt(new Exact(`${dividend}e11`).div(`${divisor}`).floor().toFixed()),
        );
      },
    ),
    { numRuns: 5000 },
  );
});

test('the factor that made two printed figures is always among those that explain them', () => {
  const factors = ofAnySize(10n ** 13n).map((step) => 10n ** 9n + step);
  fc.assert(
    fc.property(
      ofAnySize(10n ** 12n),
      factors,
      fc.integer({ min: 1, max: 9999 }),
      fc.nat(6),
      (wattHours, factor, weight, places) => {
        const volume = new Exact(`${wattHours}e-6`);
        const corrected = new Exact(`${factor}e-9`).minus(1).times(weight).div(100).plus(1).times(volume);
        const [before, after] = [volume, corrected].map((each) =>
          narrow(
            BigInt(
              each
                .times(10 ** places)
                .round()
                .toFixed(),
            ),
          ),
        );
        const range = new FactorRange();
        expect([range.narrow(exactly(factor), 1, ''), range.narrow(explaining(before, after, weight), 2, '')]).toEqual([
          true,
          true,
        ]);
      },
    ),
    { numRuns: 10_000 },
  );
});

test('figures that the quick test passes over would not have narrowed the range', () => {
  const figures = (size, drift) => [size, Math.max(0, Math.round(size * 1.03) + drift)];
  const [size, drift] = [fc.oneof(fc.nat(50), fc.nat(1_200_000)), fc.integer({ min: -2, max: 2 })];
  let passedOver = 0;
  fc.assert(
    fc.property(
      size,
      drift,
      size,
      drift,
      fc.oneof(fc.integer({ min: 1, max: 999 }), fc.integer({ min: 1, max: 9999 })),
      (a, da, b, db, weight) => {
        const range = new FactorRange();
        range.narrow(explaining(...figures(a, da), weight), 1, '');
        if (!range.isWithinThatOf(...figures(b, db), weight)) return;
        passedOver++;
        const before = { ...range };
        expect([range.narrow(explaining(...figures(b, db), weight), 2, ''), { ...range }]).toEqual([true, before]);
      },
    ),
    { numRuns: 10_000 },
  );
  expect(passedOver).toBeGreaterThan(500);
});

test('one unit in the last place beyond rounding is not explained', () => {
  const fits = (before, after, factor) => {
    const range = new FactorRange();
    return range.narrow(exactly(factor), 1, '') && range.narrow(explaining(before, after, 100), 2, '');
  };
  // 600.000 is corrected to between 616.30383 and 616.30486.
  expect([616_303, 616_304, 616_305, 616_306].map((after) => fits(600_000, after, 1_027_173_913))).toEqual([
    false,
    true,
    true,
    false,
  ]);
  expect([fits(0, 1, 1_027_173_913), fits(0, 1, 972_826_087), fits(0, 2, 1_027_173_913)]).toEqual([true, false, false]);
});
