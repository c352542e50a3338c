import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkFlows, readFlow } from '../../src/index.js';
import { groupBy } from '../../src/support/collections.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, readFolder, resealed } from '../helpers/bundles.js';
import { tempFolder } from '../helpers/service.js';

const ALL = readFolder(expectedOf('demand-control'));
const DELIVERY = Object.fromEntries(Object.entries(ALL).filter(([name]) => name.includes('_X_DUAL_')));
const nameOf = (start) => Object.keys(DELIVERY).find((name) => name.startsWith(start));

async function messagesOf(files, options, folder = tempFolder()) {
  const report = await checkFlows(writeBundle(folder, files), options);
  return report.files.flatMap((file) => file.faults.map(({ message }) => message));
}

const noCorrectedVolumes = (text) =>
  text.replace(
    /^(SPX(?:\|[^|]*){4})\|([^|]*)\|([^|]*)/gm,
    (_, start, a, b) => `${start}|${a && '0.000'}|${b && '0.000'}`,
  );

test.each([
  [
    'no factors for a reported group',
    'D0401',
    (text) => text.replace(/^15Z\|_C.*\n/gm, ''),
    /no factors for this GSP Group/,
  ],
  [
    'factors for another group',
    'D0401',
    (text) => text.replace(/^15Z\|_C\|London/gm, '15Z|_P|North Scotland'),
    /reports nothing in this GSP Group/,
  ],
  [
    'factors under a wrong name',
    'D0401',
    (text) => text.replace(/15Z\|_C\|London(?=\|7\|)/, '15Z|_C|Western'),
    /has London/,
  ],
  [
    'a factor that the other files do not have',
    'D0401',
    (text) => text.replace(/(?<=15Z\|_C\|London\|7\|)\d/, '3'),
    /period 7: this file needs a factor 3\./,
  ],
  [
    'an event that ends before it starts',
    'D0401',
    (text) => text.replace(/(79J\|\w+)\|(\d+)\|(\d+)/, '$1|$3|$2'),
    /must end after it starts/,
  ],
  ['a GSP Group too few', 'D0398', (text) => text.replace(/GSP.*\n/, ''), /lists all the run's GSP Groups/],
  [
    'a GSP Group too many',
    'D0398',
    (text) => text.replace('IDS', 'GSP|_Z|Nowhere\nIDS'),
    /lists all the run's GSP Groups/,
  ],
  ['no corrected volumes', 'D0399', noCorrectedVolumes, /no factor explains it|weight 0/],
  [
    "MSID counts below the supplier's",
    'D0399',
    (text) => text.replace(/(?<=^SPX.*\|)\d+$/gm, '0'),
    /more than the 0 that D0399/,
  ],
  [
    'negative consumption',
    'D0399',
    (text) => text.replace(/(?<=^SPX\|1\|00:30\|)(?=[1-9])/m, '-'),
    /only losses may be negative/,
  ],
  ['a unit under two groups', 'D0400', (text) => text.replaceAll('2__CDUAL000', '2__ADUAL000'), /has _A/],
  [
    'a BM2 under another group than its BM1',
    'D0400',
    (text) => text.replace(/(BM2\|2__ADUAL000[\s\S]*?)(GSP\|_C[\s\S]*?)(?=BM2)/, '$2$1'),
    /has _A/,
  ],
  [
    'report parameters of another run',
    'D0397',
    (text) => text.replace('R1 2 DUAL', 'R1 3 DUAL'),
    /another run or party/,
  ],
  [
    'report parameters of another party',
    'D0398',
    (text) => text.replace('R1 2 DUAL', 'R1 2 ALFA'),
    /another run or party/,
  ],
  ['a test flag among live ones', 'D0400', (text) => text.replace('OPER', 'TR01'), /a test file, among live ones/],
])('finds %s in %s', async (_, flow, change, message) => {
  const name = nameOf(flow);
  expect(await messagesOf({ ...DELIVERY, [name]: resealed(change(DELIVERY[name])) })).toContainEqual(
    expect.stringMatching(message),
  );
});

test("finds factors that differ between one distributor's files", async () => {
  const [first, second] = Object.keys(ALL).filter((name) => name.includes('_R_EAST_'));
  const changed = ALL[second].replace(/(?<=16Z\|_A\|Eastern\|7\|\d\.\d{8})\d/, (digit) => (Number(digit) + 1) % 10);
  expect(await messagesOf({ [first]: ALL[first], [second]: resealed(changed) })).toEqual([
    expect.stringContaining('import, period 7'),
  ]);
});

/** By record and the number of the field: what a delivery says only once, as docs/flows.md lists it. */
const SAID_ONCE = {
  ZHD: [1, 2, 3, 4, 7, 8, 9, 10],
  MDS: [1, 2],
  SSR: [4, 5],
  IDS: [1],
  SAA: [1, 2, 3, 4],
  SPX: [7],
  TOT: [5],
  '79J': [1, 2, 3],
  '82J': [1, 2],
  '12Z': [1],
  '13Z': [1, 2, 3, 4],
};

function altered(value, step) {
  if (/^-?\d+\.\d{3,}$/.test(value)) return value.replace(/\d+/, (whole) => Number(whole) + step);
  if (/\d$/.test(value)) return value.replace(/\d$/, (digit) => (Number(digit) + step) % 10);
  return value === 'T' ? 'F' : value === 'F' ? 'T' : `${value.slice(0, -1)}${value.endsWith('Q') ? 'Z' : 'Q'}`;
}

test('any one field altered, or any one record removed, is a fault unless nothing else repeats it', async () => {
  const folder = tempFolder();
  const sound = Object.values(DELIVERY).join('');
  const timesSaid = (start) => sound.split(`\n${start}`).length - 1;
  // Each kind of record is as likely as any other, or nearly every change would be to a period.
  const records = Object.entries(DELIVERY).flatMap(([name, text]) => {
    const lines = text
      .trimEnd()
      .split('\n')
      .slice(0, -1)
      .map((line, index) => ({ name, index, fields: line.split('|') }));
    return [...groupBy(lines, ({ fields }) => fields[0]).values()].map((ofKind) => fc.constantFrom(...ofKind));
  });
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(...records),
      fc.nat(100),
      fc.integer({ min: 1, max: 9 }),
      async ({ name, index, fields }, choice, step) => {
        const [id, key] = fields;
        const field = choice % fields.length;
        const lines = DELIVERY[name].split('\n');
        const isIdleUnit = id === 'BM1' && !lines[index + 1].startsWith('MCC');
        const isLoneUnit = id === 'BM1' && timesSaid(`BM2|${key}|`) === 0;
        const isLoneClass = id === 'MCC' && name.startsWith('D0399') && (field === 3 || timesSaid(`MCC|${key}|`) === 1);
        fc.pre(
          field === 0 ? id !== 'IDS' && !isIdleUnit : !SAID_ONCE[id]?.includes(field) && !isLoneUnit && !isLoneClass,
        );
        lines.splice(index, 1, ...(field === 0 ? [] : [fields.with(field, altered(fields[field], step)).join('|')]));
        expect(await messagesOf({ ...DELIVERY, [name]: resealed(lines.join('\n')) }, {}, folder)).not.toEqual([]);
      },
    ),
    { numRuns: Number(process.env.RUNS ?? 400) },
  );
});

test.each([
  ['two-flow-instances.uff', false],
  ['short-header.txt', false],
  ['empty-last-line.txt', true],
  ['cr-line-ends.txt', true],
])('passes %s', async (name, known) => {
  expect(await checkFlows(path.join('test/cases/flows', name))).toMatchObject({ ok: true, files: [{ known }] });
});

test('the reader names a zip as one', async () => {
  await expect(readFlow('test/cases/bundle.zip').next()).rejects.toThrow('bundle.zip:1: the file is a zip archive');
});

test('reads files from before a correction, and from each correction since', async () => {
  const file = DELIVERY[nameOf('D0401')];
  const layouts = [
    { D0401: { groupIds: { '13Z': 'SPZ' } } },
    { D0401: { groupIds: { '13Z': 'SPY' }, volumeDecimalPlaces: 4 } },
  ];
  const editions = [
    file,
    resealed(file.replaceAll('13Z|', 'SPZ|')),
    resealed(file.replaceAll('13Z|', 'SPY|').replace(/\.\d{3}\b/g, '$&0')),
  ];
  for (const [edition, given] of [
    [0, layouts[1]],
    [0, layouts],
    [1, layouts],
    [2, layouts],
  ]) {
    expect(await messagesOf({ file: editions[edition] }, { layouts: given })).toEqual([]);
    let periods = 0;
    for await (const { name } of readFlow([Buffer.from(editions[edition])], { layouts: given }))
      periods += Number(name === 'periods');
    expect(periods).toBe(file.split('13Z|').length - 1);
  }
  const mixed = resealed(editions[1].replace(/SPZ(?![\s\S]*SPZ)/, '13Z'));
  expect(await messagesOf({ file: mixed }, { layouts })).toContain('D0401 has no such record');
});
