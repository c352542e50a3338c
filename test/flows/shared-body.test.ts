import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FLOWS } from '../../src/catalogue.js';
import { checkFile } from '../../src/flows/checking/check-file.js';
import { CLASSES } from '../../src/flows/checking/classes.js';
import { FileChecker } from '../../src/flows/checking/shared-body.js';
import { expectedOf, resealed } from '../helpers/bundles.js';

const textOf = (supplier) => readFileSync(`${expectedOf('long-day')}/D0399_X_${supplier}_20251026_SF_4.txt`, 'latin1');
const [FIRST, SECOND] = [textOf('ALFA'), textOf('BRVO')];
const seen = ({ figures, faults, ...rest }) => ({
  ...rest,
  faults: faults.listed,
  figures: figures && { ...figures, report: null, tallies: figures.tallies(CLASSES) },
});

async function afterTheFirst(text) {
  const checker = new FileChecker();
  const first = await checker.check('first', [Buffer.from(FIRST, 'latin1')], FLOWS);
  return [first, await checker.check('second', [Buffer.from(text, 'latin1')], FLOWS)];
}

test('a body that was seen before is not parsed again', async () => {
  const [first, second] = await afterTheFirst(SECOND);
  expect(second.figures.tallies(CLASSES)).toBe(first.figures.tallies(CLASSES));
});

test('whatever is changed in the second file, it gives what it gives alone', async () => {
  const place = fc.oneof(
    fc.nat(SECOND.indexOf('\nGSP') + 10),
    fc.nat(SECOND.length),
    fc.integer({ min: SECOND.length - 30, max: SECOND.length }),
  );
  await fc.assert(
    fc.asyncProperty(
      place,
      fc.nat(1),
      fc.constantFrom('', '1', '5', 'A', '|', '\n', '\r'),
      fc.boolean(),
      async (at, cut, put, isResealed) => {
        const changed = SECOND.slice(0, at) + put + SECOND.slice(at + cut);
        const text = isResealed ? resealed(changed) : changed;
        expect(seen((await afterTheFirst(text))[1])).toEqual(
          seen(await checkFile('second', [Buffer.from(text, 'latin1')], FLOWS)),
        );
      },
    ),
    { numRuns: 150 },
  );
});
