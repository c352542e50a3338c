import { text } from 'node:stream/consumers';
import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FLOWS } from '../../src/catalogue.js';
import { editionOn } from '../../src/flows/catalogue.js';
import { asReadFile, checkFile, deliveryChecksOf } from '../../src/flows/checking/check-file.js';
import { FileChecker } from '../../src/flows/checking/shared-body.js';
import { convert } from '../../src/flows/forms/convert.js';
import { allGroups } from '../../src/flows/layout.js';
import { layoutFileSchema } from '../../src/flows/layout-file.js';
import { readFlow } from '../../src/index.js';
import { expectedOf, mapValues, readFolder, resealed, scenario } from '../helpers/bundles.js';
import { anyEdition, writerOf } from '../helpers/editions.js';

const deliveryUnder = writerOf(scenario('demand-control'), ({ recipient }) => recipient.id === 'DUAL');
const BUILT_IN = readFolder(expectedOf('demand-control'));
const fileOf = (flow, edition) =>
  Object.entries(deliveryUnder(edition)).find(([name]) => name.startsWith(`${flow}_X`))[1];
const bytesOf = (file) => [Buffer.from(file, 'latin1')];
const converted = (file, editions, form, options) =>
  text(convert('file', bytesOf(file), FLOWS.withEditions(editions), form, options));

async function recordsOf(file, layouts) {
  const records = [];
  for await (const record of readFlow(bytesOf(file), { layouts })) records.push(record);
  return records;
}

/** Each file alone, and then the supplier's files against each other. */
async function faultsOf(files, editions) {
  const [catalogue, checker, messages, read] = [FLOWS.withEditions(editions), new FileChecker(), [], []];
  for (const [name, file] of Object.entries(files)) {
    const checked = await checker.check(name, bytesOf(file), catalogue);
    messages.push(...checked.faults.listed.map(({ message }) => message));
    if (name.includes('_X_')) read.push(asReadFile(checked));
  }
  const outcome = { compared: 0, in: () => (_, message) => messages.push(message) };
  for (const { check } of deliveryChecksOf(catalogue)) check(read, outcome);
  return messages;
}

const placesIn = (figure) => figure.split('.')[1]?.length ?? 0;

/** Whether a value is that of the scenario's own file, as nearly as the places of each allow. */
function isAsExpected(value, expected, field, group, places) {
  if (field.kind !== 'volume' || !expected) return value === expected;
  const halves = [places, placesIn(expected)].map((count) => new Decimal(`5e-${count + 1}`));
  const tolerance = places === placesIn(expected) ? 0 : Decimal.sum(...halves).times(group.dailyTotalOf ? 48 : 1);
  return placesIn(value) === places && new Decimal(value).minus(expected).abs().lte(tolerance);
}

/** By the words of the manual, apart from the product's own mapping. */
function wrongLines(name, file, edition) {
  const [flow, role] = name.split('_');
  const layout = FLOWS.get(flow).layouts.find((each) => each.role === role);
  const { groupIds = {}, decimalPlaces, volumeDecimalPlaces = layout.volumePlaces, fields } = edition[flow];
  const [lines, expectedLines] = [file, BUILT_IN[name]].map((each) => each.split('\n').slice(1, -2));
  expect(lines.length).toBe(expectedLines.length);
  return lines.filter((line, at) => {
    const [[id, ...values], [builtInId, ...expected]] = [line.split('|'), expectedLines[at].split('|')];
    const group = allGroups(layout.groups).find((each) => each.id === builtInId);
    const places = decimalPlaces[(group.dailyTotalOf ?? group).id] ?? volumeDecimalPlaces;
    const items = fields[builtInId] ?? group.fields.map((field) => field.name);
    const isRight = (item, position) => {
      const index = group.fields.findIndex((field) => field.name === item);
      if (index < 0) return values[position] === (item.value ?? '');
      return isAsExpected(values[position], expected[index], group.fields[index], group, places);
    };
    return id !== (groupIds[builtInId] ?? builtInId) || values.length !== items.length || !items.every(isRight);
  });
}

test('a delivery under a random edition has the bytes that the edition says, and passes every check', async () => {
  await fc.assert(
    fc.asyncProperty(anyEdition({ moves: true }), async (edition) => {
      const files = deliveryUnder(layoutFileSchema(FLOWS).parse(edition)[0]);
      for (const [name, file] of Object.entries(files)) {
        expect(wrongLines(name, file, edition)).toEqual([]);
        expect(file).toBe(resealed(file));
      }
      expect(await faultsOf(files, edition)).toEqual([]);
    }),
    { numRuns: Number(process.env.RUNS ?? 12) },
  );
});

test('a delivery under a random edition is read back under the built-in names', async () => {
  const samePlaces = (edition) =>
    Object.fromEntries(
      Object.entries(edition).map(([flow, { version, groupIds, fields }]) => [flow, { version, groupIds, fields }]),
    );
  await fc.assert(
    fc.asyncProperty(anyEdition({ moves: true }).map(samePlaces), async (edition) => {
      for (const [name, file] of Object.entries(deliveryUnder(edition))) {
        const expected = (await recordsOf(BUILT_IN[name])).map(({ id, name: kind, fields, header }) => {
          const items = edition[header.flow].fields[id] ?? Object.keys(fields);
          const own = Object.entries(fields).map(([key, value]) => [key, items.includes(key) ? value : null]);
          const extras = items.filter((item) => item.name).map((item) => [item.name, item.value ?? null]);
          return JSON.stringify([kind, ...own, ...extras]);
        });
        const read = await recordsOf(file, edition);
        expect(read.map(({ name: kind, fields }) => JSON.stringify([kind, ...Object.entries(fields)]))).toEqual(
          expected,
        );
      }
    }),
    { numRuns: Number(process.env.RUNS ?? 5) },
  );
});

const SWAPPED = ['period', 'periodLabel', 'correctedConsumption', 'correctedLosses', 'consumption', 'losses'];
const REGROUPED = ['period', 'periodLabel', 'consumption', 'correctedConsumption', 'losses', 'correctedLosses'];

test('a run takes the last edition that covers its date', () => {
  const editions = [{ D0397: {} }, { from: '2027-04-01', D0398: {} }, { from: '2028-01-01' }];
  expect(['2027-03-31', '2027-04-01', '2028-01-01'].map((date) => editionOn(editions, date))).toEqual(editions);
  expect(editionOn(editions.slice(1), '2027-03-31')).toEqual({});
});

test.each([
  ['its date, where the records cannot tell', { from: '2019-08-10', D0400: { fields: { SEZ: SWAPPED } } }],
  ['which fields are filled', { D0400: { fields: { SEZ: REGROUPED } } }],
  ['a later record than the first that differs', { D0400: { fields: { SEZ: SWAPPED }, groupIds: { '03Z': 'DAY' } } }],
])("a file's edition is told by %s", async (_, edition) => {
  const [older, newer] = [fileOf('D0400', {}), fileOf('D0400', edition)];
  const expected = await converted(older, [], 'csv');
  expect(await converted(older, edition, 'csv')).toBe(expected);
  expect(await converted(newer, { ...edition, from: '2019-08-09' }, 'csv')).toBe(expected);
});

test('extra fields are kept in JSON, and in columns after the built-in ones in CSV', async () => {
  const spare = (value) => ({ name: 'spare', value });
  const edition = {
    D0400: { fields: { SUP: ['supplierName', 'supplierId', spare('N')], SEZ: [spare('=1+1'), ...REGROUPED] } },
  };
  const file = fileOf('D0400', edition);
  expect(JSON.parse(await converted(file, edition, 'json')).supplier).toMatchObject({ supplierId: 'DUAL', spare: 'N' });
  const [headings, ...rows] = (await converted(fileOf('D0400', {}), [], 'csv')).trimEnd().split('\r\n');
  expect((await converted(file, edition, 'csv')).trimEnd().split('\r\n')).toEqual([
    `${headings},spare,periods_spare`,
    ...rows.map((row) => `${row},N,'=1+1`),
  ]);
});

test('a field that comes twice must be the same both times', async () => {
  const edition = { D0397: { fields: { SUP: ['supplierId', 'supplierName', 'supplierId'] } } };
  const file = resealed(fileOf('D0397', edition).replace(/^(SUP.*)DUAL$/m, '$1ALFA'));
  expect(await faultsOf({ file }, edition)).toEqual(['the record also gives it as "DUAL"']);
});

test('records of different precision are held to each other within their own rounding', async () => {
  const edition = { D0400: { decimalPlaces: { SEZ: 6, '07Z': 2 } } };
  const file = fileOf('D0400', edition);
  const altered = file.replace(/(?<=^07Z\|1\|00:30\|)[\d.-]+/m, (total) => new Decimal(total).plus('0.02').toFixed(2));
  expect(await faultsOf({ file }, edition)).toEqual([]);
  expect(await faultsOf({ file: resealed(altered) }, edition)).toContainEqual(
    expect.stringContaining('the sum of its classes'),
  );
});

test('check tries the known layouts on an unknown version, and says first if none fits', async () => {
  const checked = (edition) => checkFile('file', bytesOf(fileOf('D0400', edition)), FLOWS);
  expect(await checked({ D0400: { version: '009' } })).toMatchObject({
    layout: { version: '001' },
    fitsLayout: true,
    faults: { count: 0 },
  });
  const { fitsLayout, faults } = await checked({ D0400: { version: '009', volumeDecimalPlaces: 6 } });
  expect([fitsLayout, faults.listed[0].message]).toEqual([
    false,
    'this version is not known, and the file does not fit version 001',
  ]);
});

test.each([{ version: '009' }, { volumeDecimalPlaces: 6 }])(
  'convert points to svaa layouts for a D0400 with %o',
  async (D0400) => {
    await expect(converted(fileOf('D0400', { D0400 }), [], 'json')).rejects.toThrow(/^file:\d+: .*`svaa layouts/);
  },
);

test.each([
  [{ from: '1 April' }, 'from', /as "2027-04-01"/],
  [[{ from: '2027-04-01' }, { from: '2026-04-01' }], '1.from', /oldest first/],
  [{ D0400: { places: 6 } }, 'D0400', /"places" is not known; use version, groupIds/],
  [{ D0400: { decimalPlaces: { SET: 6 } } }, 'D0400.decimalPlaces.SET', /use its built-in id/],
  [{ D0400: { decimalPlaces: { SEZ: 7 } } }, 'D0400.decimalPlaces.SEZ', /0 to 6/],
  [{ D0400: { decimalPlaces: { MCC: 3 } } }, 'D0400.decimalPlaces.MCC', /no volumes/],
  [{ D0400: { decimalPlaces: { TLD: 6 } } }, 'D0400.decimalPlaces.TLD', /places of SEZ/],
  [{ D0400: { groupIds: { SEZ: 'ZPT' } } }, 'D0400.groupIds', /the id ZPT/],
  [{ D0400: { fields: { BM1: ['isDefault'] } } }, 'D0400.fields.BM1', /needs bmUnitId/],
  [{ D0400: { fields: { BM1: ['bmUnitId', 'default'] } } }, 'D0400.fields.BM1', /use bmUnitId or isDefault/],
  [{ D0400: { fields: { BM1: ['bmUnitId', { name: 'classes' }] } } }, 'D0400.fields.BM1', /is taken/],
  [{ D0400: { fields: { BM1: ['bmUnitId', { name: 'a', value: 'x|y' }] } } }, 'D0400.fields.BM1.1.value', /without \|/],
])('the layout file %j is refused, with the key and the cure', (content, key, cure) => {
  const { issues } = layoutFileSchema(FLOWS).safeParse(content).error;
  expect(issues.map(({ path, message }) => [path.join('.'), message])).toEqual([[key, expect.stringMatching(cure)]]);
});

test('the library refuses a list of fields that cannot work', async () => {
  await expect(recordsOf('', { D0400: { fields: { SEZ: ['losses'] } } })).rejects.toThrow(
    'D0400.fields.SEZ: the reader needs period',
  );
});

test("the widest values of Elexon's schemas are written whole, and pass every check", async () => {
  const [eventId, indicators] = ['DCE-2019_08-09-ABCDEFGHIJKLMNO', 'A,'.repeat(100)];
  const bundle = mapValues(scenario('demand-control', { settlementCode: 'DR' }), (content) =>
    content.replaceAll('DCE00201', eventId).replace('"A,A1,A2,A3",1.00', `"${indicators}",99.99`),
  );
  const files = writerOf(bundle, ({ recipient }) => recipient.id === 'ALFA')({});
  expect(files['D0401_X_ALFA_20190809_DR_2_DCE_2019_08_09_ABCDEFGHIJKLMNO.txt']).toContain(`\n79J|${eventId}|`);
  expect(files['D0399_X_ALFA_20190809_DR_2.txt']).toContain(`\nMCC|108|99.99|${indicators}|`);
  expect(await faultsOf(files, [])).toEqual([]);
});
