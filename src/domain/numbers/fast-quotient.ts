// A hot path, held to bigint division by test/flows/factors.test.ts.
import { narrow, type Whole } from './whole.js';

const [FIRST_STEP, SECOND_STEP] = [100_000, 1_000_000];
const MOST_DIVIDEND = 4e10;
const MOST_DIVISOR = 4e9;
/** From a ratio over a weight in hundredths to billionths. */
const SCALE = BigInt(FIRST_STEP * SECOND_STEP);

/** The floor of `dividend x 10^11 / divisor`, for a positive divisor. Long division in two steps keeps to safe integers. */
export function floorOfScaled(dividend: Whole, divisor: Whole): Whole {
  if (
    typeof dividend === 'number' &&
    typeof divisor === 'number' &&
    Math.abs(dividend) < MOST_DIVIDEND &&
    divisor < MOST_DIVISOR
  ) {
    const high = Math.floor((dividend * FIRST_STEP) / divisor);
    const low = Math.floor(((dividend * FIRST_STEP - high * divisor) * SECOND_STEP) / divisor);
    if (Math.abs(high) < MOST_DIVISOR) return high * SECOND_STEP + low;
  }
  const [scaled, by] = [BigInt(dividend) * SCALE, BigInt(divisor)];
  return narrow(scaled / by - (scaled % by < 0n ? 1n : 0n));
}
