import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FLOWS } from '../../src/catalogue.js';
import { layoutFileSchema } from '../../src/flows/layout-file.js';
import { learnLayouts } from '../../src/flows/learning/learn.js';
import { describeFlowFault } from '../../src/flows/reading/record.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, mapValues, readFolder, resealed, scenario, unstamped } from '../helpers/bundles.js';
import { anyEdition, toLearn, writerOf } from '../helpers/editions.js';
import { command, tempFolder } from '../helpers/service.js';

const filesUnder = writerOf(scenario('demand-control'), ({ recipient }) => ['DUAL', 'IDLE'].includes(recipient.id));
const EXAMPLE = readFolder(expectedOf('worked-example'));
const exampleOf = (flow) => Object.entries(EXAMPLE).find(([name]) => name.startsWith(flow))[1];
const learnt = (files, known = []) => learnLayouts(toLearn(files), FLOWS.withEditions(known));

test('where no field has moved, the edition that is learnt from files writes the same files', async () => {
  await fc.assert(
    fc.asyncProperty(anyEdition({ moves: false }), async (edition) => {
      const files = filesUnder(edition);
      const { editions, faults } = await learnt(files);
      expect([faults, editions.length]).toEqual([[], 1]);
      expect(unstamped(filesUnder(layoutFileSchema(FLOWS).parse(editions)[0]))).toEqual(unstamped(files));
    }),
    { numRuns: Number(process.env.RUNS ?? 12) },
  );
});

test('files that fit already give an empty edition, even if their figures do not add up', async () => {
  const files = mapValues(EXAMPLE, (file) => resealed(file.replace('600.000', '601.000')));
  expect(await learnt(files)).toEqual({ editions: [{}], faults: [], ofOtherFlows: [] });
});

test.each([
  [
    'a third total, which could be either of ours',
    'D0400',
    /^(07Z.*)$/gm,
    '$1|1.0000',
    /07Z \w+: .* could be field \d or field \d/,
  ],
  ['a second count', 'D0399', /^(SPX.*)$/gm, '$1|7', /^file:8: SPX msidCount: .* could be field 7 or field 8/],
  [
    'an empty field before the volumes',
    'D0397',
    /^(SET\|\d+\|[\d:]+)/gm,
    '$1|',
    /^file:8: SET: the volume fields that are filled/,
  ],
  ['the label before the period', 'D0400', /^SEZ\|(\d+)\|([\d:]+)/gm, 'SEZ|$2|$1', /^file:9: SEZ period "00:30"/],
  ['a field too few', 'D0398', /^(SUT.*)\|.*/m, '$1', /^file:5: SUT: the record has 2 fields, but should have 3/],
  ['seven places', 'D0397', /\.\d{3}\b/g, '$&0000', /^file:8: SET consumption .* 6 places/],
  [
    'places that change after the first day',
    'D0397',
    /(?<=^SET\|9\|04:30\|)400\.000/m,
    '400.00',
    /SET consumption "400.00"/,
  ],
  ['a kind of record that we do not have', 'D0397', /^GSP/m, 'NEW|something\nGSP', /^file:6: NEW/],
])(
  'a file with %s is named with its line, and nothing is learnt from it',
  async (_, flow, pattern, replacement, fault) => {
    const { faults } = await learnt({ file: resealed(exampleOf(flow).replace(pattern, replacement)) });
    expect(faults.map(describeFlowFault)).toEqual([expect.stringMatching(fault)]);
  },
);

test('a file that is damaged after its layout has shown is found when it is read back', async () => {
  const { faults } = await learnt({ file: exampleOf('D0397').replace(/ZPT\|\d+/, 'ZPT|1') });
  expect(faults).toMatchObject([{ record: 'ZPT', field: 'records' }]);
});

test('an extra field gets a value only if every record has the same', async () => {
  const file = resealed(exampleOf('D0397').replace(/^SET\|(\d+).*/gm, '$&|N|P$1'));
  const { editions } = await learnt({ file });
  expect(editions[0].D0397.fields.SET.slice(6)).toEqual([{ name: 'field7', value: 'N' }, { name: 'field8' }]);
});

test('files of two editions give a list, with the date on which the second starts', async () => {
  const [always, later] = [
    { D0397: { groupIds: { SET: 'SPZ' } } },
    { D0400: { version: '002', decimalPlaces: { SEZ: 6 } } },
  ];
  const files = { ...writerOf(scenario('worked-example'))({ ...always, ...later }), ...filesUnder(always) };
  expect(await learnt(files)).toMatchObject({
    editions: [always, { from: '2025-01-15', ...always, ...later }],
    faults: [],
  });
});

test('an order of fields that was written by hand is kept, and the rest is learnt', async () => {
  const fields = { '13Z': ['msidActuals', 'period', 'advancedLosses', 'advancedVolume'] };
  const edition = { D0401: { version: '003', groupIds: { '13Z': 'SPZ' }, decimalPlaces: { '10Z': 5 }, fields } };
  expect(await learnt(filesUnder(edition), { D0401: { fields } })).toEqual({
    editions: [edition],
    faults: [],
    ofOtherFlows: [],
  });
});

test('svaa layouts prints a layout file, or else names the fault and prints none', async () => {
  const edition = { D0400: { version: '002', decimalPlaces: { SEZ: 6 } } };
  const folder = writeBundle(tempFolder(), { ...filesUnder(edition), 'notes.txt': 'From Anne' });
  const fitted = await command(['layouts', folder]);
  expect([fitted.status, JSON.parse(fitted.stdout)]).toEqual([0, edition]);
  writeBundle(folder, { 'odd.txt': resealed(exampleOf('D0399').replace(/^SPX.*/gm, '$&|7')) });
  expect(await command(['layouts', folder])).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/odd.txt:8: SPX.*another order/s),
  });
  writeBundle(folder, { 'odd.txt': exampleOf('D0399').replace('Alfa', 'Alba') });
  expect((await command(['layouts', folder])).stderr).toMatch(/ZPT checksum.*could not be fitted\.\n$/s);
});
