import { z } from 'zod';
import { USUAL_FACTORS, type UsualFactors } from '../domain/correction.js';
import { FACTOR_PLACES, parseScaled } from '../domain/numbers/whole.js';
import { type Thresholds, thresholdsSchema } from '../screening/thresholds.js';
import { type Environment, given, parse, readJsonFile } from './variables.js';

const FACTOR_RANGE = /^(-?\d{1,9}(?:\.\d{1,9})?) *, *(-?\d{1,9}(?:\.\d{1,9})?)$/;
const RANGE_ADVICE = 'must be the least and the most, as 0.9,1.1';

const screeningVariables = z.object({
  SVAA_FACTOR_RANGE: z
    .string()
    .regex(FACTOR_RANGE, RANGE_ADVICE)
    .transform((text): UsualFactors => {
      const [least = 0n, most = 0n] = text.split(',').map((each) => BigInt(parseScaled(each.trim(), FACTOR_PLACES)));
      return { least, most };
    })
    .refine(({ least, most }) => least < most, RANGE_ADVICE)
    .default(USUAL_FACTORS),
});

export function readScreeningConfig(env: Environment): { usualFactors: UsualFactors; thresholds: Thresholds } {
  return {
    usualFactors: parse(screeningVariables, given(env)).SVAA_FACTOR_RANGE,
    thresholds: parse(thresholdsSchema, readJsonFile(env, 'SVAA_SCREENING_FILE') ?? {}, 'SVAA_SCREENING_FILE: '),
  };
}
