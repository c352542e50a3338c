import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FLOWS } from '../../src/catalogue.js';
import { checkFile } from '../../src/flows/checking/check-file.js';
import { CLASSES } from '../../src/flows/checking/classes.js';
import { convert } from '../../src/flows/forms/convert.js';
import { allGroups } from '../../src/flows/layout.js';
import { expectedOf, readFolder, scenario, source } from '../helpers/bundles.js';
import { writerOf } from '../helpers/editions.js';

const MOVED = ['period', 'periodLabel', 'correctedLosses', { name: 'spare', value: 'N' }, 'consumption', 'losses'];
const SOME_LEFT_OUT = ['period', 'periodLabel', 'msidCount', 'correctedLosses', 'correctedConsumption'];
const MCC_WITH_EXTRA = ['cccId', 'componentIndicator', 'measurementQuantity', { name: 'spare', value: '=1,2' }];
const EDITION = {
  D0397: { version: '002', decimalPlaces: { SET: 0 }, fields: { SET: MOVED } },
  D0399: { version: '002', fields: { MCC: MCC_WITH_EXTRA, SPX: SOME_LEFT_OUT } },
  D0400: { version: '002', groupIds: { SEZ: 'SPZ' }, decimalPlaces: { SEZ: 6 } },
};
const CATALOGUE = FLOWS.withEditions(EDITION);
const FILES = [
  ...['rounding', 'long-day'].flatMap((name) => Object.values(readFolder(expectedOf(name)))),
  ...Object.values(writerOf(scenario('long-day'), ({ flow }) => flow in EDITION)(EDITION)),
];

test('the scanner finds what the general path finds, in sound files and in damaged ones', async () => {
  const junk = fc.constantFrom('', '0', '00', '7', '-', '.', '|', ' ', '\n', '\r', '99999999999');
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...FILES),
      fc.array(fc.tuple(fc.nat(6000), fc.nat(1), junk), { maxLength: 2 }),
      fc.constantFrom('\n', '\r\n'),
      fc.integer({ min: 1500, max: 20_000 }),
      async (file, edits, end, chunkSize) => {
        const damaged = edits.reduce(
          (soFar, [at, cut, added]) => soFar.slice(0, at) + added + soFar.slice(at + cut),
          file,
        );
        const checked = async (isScanned) => {
          const { faults, records, figures } = await checkFile(
            'file',
            source('', damaged.replaceAll('\n', end), chunkSize).chunks(),
            CATALOGUE,
            { isScanned },
          );
          return JSON.stringify([faults.listed, records, [...(figures?.tallies(CLASSES) ?? [])]], (_, value) =>
            typeof value === 'bigint' ? String(value) : value,
          );
        };
        expect(await checked(true)).toBe(await checked(false));
      },
    ),
    { numRuns: 400 },
  );
});

test('the CSV of whole days is that of single records, for every kind of row', async () => {
  for (const file of FILES) {
    // No day fits in the smaller chunks, so the scanner takes none of them.
    const csv = (rows, chunkSize) =>
      text(convert('file', source('', file, chunkSize).chunks(), CATALOGUE, 'csv', { rows }));
    const flow = FLOWS.get(file.split('|')[2].slice(0, 5));
    const { groups } = flow.layouts.find(({ role }) => role === file.split('|')[5]);
    for (const { id } of allGroups(groups).filter(({ everyPeriod, dailyTotalOf }) => everyPeriod || dailyTotalOf))
      expect(await csv(id, file.length)).toBe(await csv(id, 500));
  }
});
