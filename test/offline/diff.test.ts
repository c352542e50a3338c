import path from 'node:path';
import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffFlows } from '../../src/index.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, mapValues, readFolder, resealed } from '../helpers/bundles.js';
import { asUserFile } from '../helpers/flow-files.js';
import { zipOf } from '../helpers/packing.js';
import { command, tempFolder } from '../helpers/service.js';

const RUN = Object.fromEntries(
  Object.entries(readFolder(expectedOf('demand-control'))).filter(([name]) => /_(X_ALFA|X_BRVO|R_EAST)_/.test(name)),
);
const EXAMPLE = readFolder(expectedOf('worked-example'));
const NAME = 'D0400_X_ALFA_20250115_SF_1.txt';
const D0400 = EXAMPLE[NAME];

const FOUR = ['consumption', 'losses', 'correctedConsumption', 'correctedLosses'];
const DISCONNECTED = ['advancedVolume', 'advancedLosses', 'smartAndUnmeteredVolume', 'smartAndUnmeteredLosses'];
/** From the specification: the kinds of record that each is under, and the position and names of its volumes. */
const KINDS = {
  GSP: [[]],
  BM1: [['GSP']],
  BM2: [['GSP']],
  MCC: [['GSP', 'BM1']],
  SET: [['GSP', 'MCC'], 3, FOUR],
  SPX: [['GSP', 'MCC'], 3, FOUR],
  SEZ: [['GSP', 'BM1', 'MCC'], 3, FOUR],
  '07Z': [['GSP', 'BM2'], 3, ['uncorrectedTotal', 'correctedTotal']],
  '13Z': [['82J', '83J', '12Z'], 5, DISCONNECTED],
  '10Z': [['87J', '89J', '09Z'], 5, DISCONNECTED],
};

/** Each line of a file that is of one of those kinds, with its key. */
function recordsOf(name) {
  const latest = {};
  return RUN[name].split('\n').flatMap((line, index) => {
    const fields = line.split('|');
    latest[fields[0]] = fields[1];
    const above = KINDS[fields[0]]?.[0].map((id) => latest[id]);
    return above ? { name, index, fields, key: [latest['79J'], ...above, fields[1]].filter(Boolean).join('/') } : [];
  });
}

const rowStart = (name) => [name.slice(0, 5), name.slice(6, 12), '2019-08-09', 'R1'];

/** Each changes a file's lines, and gives the one row that it should cause. */
const CHANGES = {
  figure(lines, records, choice) {
    const candidates = records.filter(({ fields }) => KINDS[fields[0]][1]);
    if (candidates.length === 0) return undefined;
    const { name, index, fields, key } = candidates[choice % candidates.length];
    const [, first, names] = KINDS[fields[0]];
    const at = fields.findLastIndex((text, i) => text && i >= first && i <= first + 1 + (choice % (names.length - 1)));
    const step = new Decimal((choice % 7) - 3 || 900).div(1000);
    const value = step.plus(fields[at]).toFixed(fields[at].split('.')[1].length);
    lines[index] = fields.with(at, value).join('|');
    return [...rowStart(name), fields[0], key, names[at - first], Number(fields[at]), Number(value), Number(step)];
  },
  record(lines, records, choice) {
    const kinds = records[0]?.name.startsWith('D0400') ? ['MCC', 'BM2', 'SEZ'] : ['GSP', 'SPX', 'SET'];
    const candidates = records.filter(({ fields }) => fields[0] === kinds[choice % 3]);
    if (candidates.length === 0) return undefined;
    const { name, index, fields, key } = candidates[choice % candidates.length];
    const below = { GSP: /^(MCC|SET|TOT|SPX)/, MCC: /^(SEZ|TLD)/, BM2: /^0[37]Z/ }[fields[0]];
    do lines.splice(index, 1);
    while (below?.test(lines[index]));
    return [...rowStart(name), fields[0], key, '', 'present', 'absent', ''];
  },
};

/** Other ids, two more decimal places, and a field that we do not have. Where the layout is given, a field moves too. */
function inOtherLayout(text, isMoved) {
  const relaid = text
    .replace(/^(SET|SPX|SEZ|TOT|TLD|07Z|03Z)\|.*/gm, (line) => line.replace(/\.\d+/g, '$&00'))
    .replace(/^SET\|/gm, 'SPZ|')
    .replace(/^SPX\|/gm, 'SPY|')
    .replace(/^13Z\|/gm, '55Z|')
    .replace('D0400001', 'D0400002');
  return isMoved && text.includes('D0400001')
    ? relaid.replace(/^BM1\|(.*)\|(.)$/gm, 'BM1|$2|$1')
    : relaid.replace(/^SUT.*/m, '$&|N');
}

const OTHER_LAYOUT = {
  D0397: { groupIds: { SET: 'SPZ' }, volumeDecimalPlaces: 5 },
  D0398: { fields: { SUT: ['supplierId', 'supplierName', 'bscPartyId', { name: 'spare' }] } },
  D0399: { groupIds: { SPX: 'SPY' }, volumeDecimalPlaces: 5 },
  D0400: { version: '002', volumeDecimalPlaces: 6, fields: { BM1: ['isDefault', 'bmUnitId'] } },
  D0401: { groupIds: { '13Z': '55Z' } },
};

const folderOf = (files) => writeBundle(tempFolder(), files);

async function diffOf(left, right, options) {
  const rows = [];
  const report = await diffFlows(left, right, { ...options, onDifference: (row) => rows.push(Object.values(row)) });
  return { ...report, rows };
}
const against = (text, options) => diffOf(folderOf({ D0400 }), folderOf({ theirs: resealed(text) }), options);

test('gives just the figures, records and files that were changed, across layouts and envelopes', async () => {
  const left = path.join(folderOf({ zip: await zipOf(RUN) }), 'zip');
  const changes = fc.uniqueArray(
    fc.tuple(
      fc.constantFrom(...Object.keys(RUN)),
      fc.constantFrom('figure', 'figure', 'record', 'file'),
      fc.nat(100_000),
    ),
    { selector: ([name]) => name, maxLength: 6 },
  );
  await fc.assert(
    fc.asyncProperty(changes, fc.boolean(), async (chosen, isLayoutGiven) => {
      const [files, expected] = [{ ...RUN }, []];
      for (const [name, kind, choice] of chosen) {
        const lines = files[name].split('\n');
        const event = /DCE\d+/.exec(name)?.[0] ?? '';
        expected.push(
          CHANGES[kind]
            ? CHANGES[kind](lines, recordsOf(name), choice)
            : [...rowStart(name), '', event, '', 'present', 'absent', ''],
        );
        files[name] = lines.join('\n');
        if (kind === 'file') delete files[name];
      }
      const theirs = Object.values(files).map((text, i) => {
        const otherRun = text.replace(/^(ZPD|08Z)(\|\d+\|R1\|\w+)\|2\b/m, '$1$2|77');
        return [`${i}.uff`, asUserFile(inOtherLayout(otherRun, isLayoutGiven))];
      });
      const layouts = isLayoutGiven ? { '.svaa-layouts.json': JSON.stringify(OTHER_LAYOUT) } : {};
      const { ok, faults, rows } = await diffOf(left, folderOf({ ...Object.fromEntries(theirs), ...layouts }));
      const found = rows.map((row) => row.map((cell, i) => (i > 6 && row[6] ? Number(cell) : cell)));
      const right = expected.filter(Boolean);
      expect({ ok, faults, rows: found.sort() }).toEqual({ ok: right.length === 0, faults: [], rows: right.sort() });
    }),
    { numRuns: Number(process.env.RUNS ?? 15) },
  );
});

test('a body that every supplier shares gives its differences for each, and is ranked once', async () => {
  const shared = Object.fromEntries(Object.entries(RUN).filter(([name]) => name.startsWith('D0399')));
  const changed = mapValues(shared, (text) =>
    resealed(text.replace(/(?<=^SPX\|1\|00:30\|)\d+/m, (whole) => Number(whole) + 2)),
  );
  const { rows, largest } = await diffOf(folderOf(shared), folderOf(changed));
  expect(rows.map((row) => [row[1], row.at(-1)])).toEqual([
    ['X_ALFA', '2.000'],
    ['X_BRVO', '2.000'],
  ]);
  expect(largest).toMatchObject({ recipients: [], gspGroups: [{ id: '_A', mwh: '2' }] });
  const [, second] = Object.keys(shared);
  const damaged = { ...shared, [second]: shared[second].replace(/\d\n$/, '\n') };
  expect(await diffOf(folderOf(shared), folderOf(damaged))).toMatchObject({
    ok: false,
    faults: [{ field: 'checksum' }],
  });
});

test('figures of different precision are the same within half a unit of each, and a total within that for each period', async () => {
  const withThreePlaces = (period, daily) =>
    D0400.replace(/^(SEZ|TLD).*/gm, (line) => line.replace(/\d+\.\d+/g, (value) => new Decimal(value).toFixed(3)))
      .replace('616.304', period)
      .replace('29582.606', daily);
  // Ours are 616.3043 and 29582.6064. A total may be 48 x 0.00055 away, which is 0.0264.
  expect((await against(withThreePlaces('616.304', '29582.580'))).rows).toEqual([]);
  expect((await against(withThreePlaces('616.305', '29582.579'))).rows.map((row) => row.slice(4))).toEqual([
    ['SEZ', '_A/2__AALFA000/108/1', 'correctedConsumption', '616.3043', '616.305', '0.0007'],
    ['TLD', '_A/2__AALFA000/108', 'correctedConsumption', '29582.6064', '29582.579', '-0.0274'],
  ]);
});

test('a tolerance allows for volumes, and not for weights', async () => {
  const changed = D0400.replace('616.3043', '616.3143').replace('MCC|108|1.00', 'MCC|108|1.01');
  const fieldsWith = async (tolerance) => (await against(changed, { tolerance })).rows.map((row) => row[6]);
  expect([await fieldsWith('0.0099'), await fieldsWith('0.01')]).toEqual([
    ['scalingWeight', 'correctedConsumption'],
    ['scalingWeight'],
  ]);
  await expect(fieldsWith('1e-3')).rejects.toThrow('The tolerance must be');
});

test('an empty field is not a zero, and labels and extra fields are compared', async () => {
  const withExtra = D0400.replace(/^SEZ.*/gm, '$&|A');
  const changed = withExtra
    .replace('600.0000||', '600.0000|0.0000|')
    .replace('|01:00|', '|01:01|')
    .replace('|A\nTLD', '|B\nTLD');
  const layouts = { D0400: { fields: { SEZ: ['period', 'periodLabel', ...FOUR, { name: 'quality' }] } } };
  const { rows } = await diffOf(folderOf({ a: resealed(withExtra) }), folderOf({ b: resealed(changed) }), { layouts });
  expect(rows.map((row) => row.slice(7))).toEqual([
    ['01:00', '01:01', ''],
    ['', '0.0000', ''],
    ['A', 'B', ''],
  ]);
});

test('is not clean if a layout leaves out a volume, a record is there twice, a side has rivals, or there is nothing', async () => {
  const layouts = { D0400: { version: '002', fields: { '03Z': ['correctedTotal'] } } };
  const shorter = D0400.replace('D0400001', 'D0400002').replace(/^03Z\|[^|]*/m, '03Z');
  expect(await against(shorter, { layouts })).toMatchObject({
    ok: false,
    rows: [],
    uncomparedFields: ['D0400 03Z uncorrectedTotal'],
  });
  expect(await against(D0400.replace(/SEZ\|7\|.*\n/, '$&$&'))).toMatchObject({ ok: false, flows: [{ unreadable: 1 }] });
  const rivals = folderOf({ a: D0400, b: resealed(D0400.replace('Eastern', 'Western')) });
  expect(await diffOf(folderOf({ D0400 }), rivals)).toMatchObject({
    ok: false,
    rows: [],
    faults: [{ message: expect.stringContaining('both claim') }],
  });
  expect((await diffOf(tempFolder(), tempFolder())).ok).toBe(false);
});

test('takes the latest run and reissue of a folder, but a withdrawn file that is named', async () => {
  const changed = resealed(D0400.replace('Eastern', 'Western'));
  const [ours, later] = [folderOf({ D0400 }), (text) => resealed(text.replace('|SF|1|\n', '|SF|2|\n'))];
  const theirs = folderOf({ 'a.txt': changed, 'b.txt': later(changed), 'b_v2.txt': later(D0400) });
  expect((await diffOf(ours, theirs)).ok).toBe(true);
  const withdrawn = path.join(folderOf({ 'a.withdrawn': changed }), 'a.withdrawn');
  expect((await diffOf(ours, withdrawn)).rows.map((row) => row[6])).toEqual(['gspGroupName']);
});

test('svaa diff sums up for people, lists as CSV, and ends with 1 unless all is the same', async () => {
  const { 'D0398_X_ALFA_20250115_SF_1.txt': _, ...rest } = EXAMPLE;
  const ours = expectedOf('worked-example');
  const theirs = folderOf({
    ...rest,
    [NAME]: resealed(D0400.replace('616.3043', '614.8043').replace('Eastern', '=A1')),
  });
  const [same, summary, csv] = await Promise.all(
    [[ours], [theirs], [theirs, '--format', 'csv']].map((args) => command(['diff', ours, ...args])),
  );
  expect([same.status, summary.status, csv.status]).toEqual([0, 1, 1]);
  expect(summary.stdout).toMatch(/^D0398 +0 +0 +1 +0 +0 +1$[\s\S]*^2__AALFA000 +1.5 +D0400 SEZ correctedConsumption$/m);
  expect(csv.stdout.split('\r\n')).toEqual([
    'flow,recipient,settlement_date,settlement_code,record,key,field,left,right,difference',
    'D0398,X_ALFA,2025-01-15,SF,,,,present,absent,',
    "D0400,X_ALFA,2025-01-15,SF,GSP,_A,gspGroupName,Eastern,'=A1,",
    'D0400,X_ALFA,2025-01-15,SF,SEZ,_A/2__AALFA000/108/1,correctedConsumption,616.3043,614.8043,-1.5000',
    '',
  ]);
});
