import { describe, expect, test } from 'vitest';
import { describeDiagnostic } from '../../src/resources/faults.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { check, places, scenario, withDetails } from '../helpers/bundles.js';

const BASE = withDetails(sampleBundle(), { volumeRows: undefined });
const EVENT = JSON.parse(BASE['run.json']).demandControlEvents[0];
const FACTORS = `gsp_group_id,period,import_factor,export_factor\n${Array.from({ length: 48 }, (_, i) => `_A,${i + 1},1,1\n`).join('')}`;

const replace = (file, from, to, base = BASE) => ({ ...base, [file]: base[file].replace(from, to) });
/** The row becomes line 2. */
const insert = (file, row, base = BASE) => replace(file, '\n', `\n${row}\n`, base);
const details = (changes) => withDetails(BASE, changes);
const volume = (values) => replace('volumes.csv', /2__AALFA000,108,1,.*/, `2__AALFA000,${values}`);
const disconnection = (from, to) => replace('disconnections.csv', from, to);
const ENDED = '2024-01-01,2025-01-14';

test.each([
  ['a missing run.json', { ...BASE, 'run.json': undefined }, 'run.json:::missing-file'],
  ['missing volumes', { ...BASE, 'volumes.csv': undefined }, 'volumes.csv:::missing-file'],
  [
    'missing suppliers, and nothing that follows from that',
    { ...BASE, 'suppliers.csv': undefined },
    'suppliers.csv:::missing-file',
  ],
  ['neither takes nor factors', { ...BASE, 'takes.csv': undefined }, 'takes.csv:::missing-file'],
  ['an empty file', { ...BASE, 'takes.csv': '' }, 'takes.csv:::missing-column'],
  ['a missing column', replace('volumes.csv', 'msid_count', 'count'), 'volumes.csv:1:msid_count:missing-column'],
  ['a column given twice', replace('takes.csv', 'take_mwh', 'take_mwh,Period'), 'takes.csv:1:period:duplicate-column'],
  ['a missing value', volume('108,1,,5'), 'volumes.csv:2:volume_mwh:missing-value'],
  ['an unquoted thousands separator', volume('108,1,1,234.5,5'), 'volumes.csv:2::malformed-row'],
  [
    'an unquoted comma that pushes a value into an ignored column',
    replace('volumes.csv', 'msid_count', 'msid_count,note', volume('108,1,5,120,000,')),
    'volumes.csv:2::malformed-row',
  ],
  [
    'ditto marks that would swallow a row',
    replace('disconnections.csv', /\n(.*)\n(.*)\n/, ',note\n$1,"\n$2,"\n'),
    'disconnections.csv:2::malformed-row',
  ],
  [
    'an offset of 25 hours',
    details({ demandControlEvents: [{ ...EVENT, start: '2025-01-15T17:05:00+25:00' }] }),
    'run.json:24:demandControlEvents.0.start:invalid-value',
  ],
  ['a row of data above the headings', replace('takes.csv', /^/, '_A,1,5\n'), 'takes.csv:1::malformed-row'],
  ['a quote that is never closed', volume('108,1,"5,5'), 'volumes.csv:2::unclosed-quote'],
  ['a volume of a million', volume('108,1,1000000,5'), 'volumes.csv:2:volume_mwh:invalid-value'],
  ['a huge exponent', volume('108,1,1e999999999,5'), 'volumes.csv:2:volume_mwh:invalid-value'],
  ['a tiny exponent', volume('108,1,1e-999999999,5'), 'volumes.csv:2:volume_mwh:too-many-places'],
  ['a seventh decimal place', volume('108,1,0.0000001,5'), 'volumes.csv:2:volume_mwh:too-many-places'],
  ['a decimal comma in a comma file', volume('108,1,"1,5",5'), 'volumes.csv:2:volume_mwh:invalid-value'],
  ['a count of 100 million', volume('108,1,5,100000000'), 'volumes.csv:2:msid_count:invalid-value'],
  ['a count that is not whole', volume('108,1,5,1.5'), 'volumes.csv:2:msid_count:invalid-value'],
  ['negative consumption', volume('108,1,-0.000001,5'), 'volumes.csv:2:volume_mwh:negative-volume'],
  ['period 0', volume('108,0,5,5'), 'volumes.csv:2:period:period-out-of-range'],
  ['a repeated volume row', insert('volumes.csv', '2__AALFA000,108,1,5,5'), 'volumes.csv:3:period:duplicate-row'],
  ['an unknown unit', insert('volumes.csv', 'NOPE,108,1,5,5'), 'volumes.csv:2:bm_unit_id:unknown-reference'],
  ['an unknown class', volume('7,1,5,5'), 'volumes.csv:2:ccc_id:unknown-reference'],
  [
    'a class that has ended',
    insert('cccs.csv', `7,S,W,C,AI,A,1,${ENDED}`, volume('7,1,5,5')),
    'volumes.csv:2:ccc_id:not-effective',
  ],
  [
    'a unit that has ended',
    insert('volumes.csv', 'OLD,108,1,5,5', insert('bm_units.csv', `OLD,ALFA,_A,F,${ENDED}`)),
    'volumes.csv:2:bm_unit_id:not-effective',
  ],
  [
    'a unit whose supplier has ended',
    insert(
      'volumes.csv',
      'OLD,108,1,5,5',
      insert('bm_units.csv', 'OLD,GONE,_A,F,2024-01-01,', insert('suppliers.csv', `GONE,Gone,GONE,${ENDED}`)),
    ),
    'volumes.csv:2:bm_unit_id:not-effective',
  ],
  [
    "a unit outside the run's groups",
    insert('volumes.csv', 'FAR,108,1,5,5', insert('bm_units.csv', 'FAR,ALFA,_P,F,2024-01-01,')),
    'volumes.csv:2:bm_unit_id:group-not-in-run',
  ],
  [
    'a period with no volume row',
    replace('volumes.csv', /^2__C\w+,\d+,17,.*\n/gm, ''),
    'volumes.csv::period:missing-period',
  ],
  ['a row count other than volumeRows', details({ volumeRows: 1153 }), 'volumes.csv:::row-count-mismatch'],
  ['takes that miss a period', replace('takes.csv', /_C,48,.*\n/, ''), 'takes.csv::period:missing-period'],
  ['a repeated take', insert('takes.csv', '_A,1,5'), 'takes.csv:3:period:duplicate-row'],
  ['a take of an unknown group', insert('takes.csv', '_Z,1,5'), 'takes.csv:2:gsp_group_id:unknown-reference'],
  [
    'factors that miss a period',
    { ...BASE, 'factors.csv': FACTORS.replace('_A,7,1,1\n', '') },
    'factors.csv::period:missing-period',
  ],
  [
    'a tenth place in a factor',
    { ...BASE, 'factors.csv': FACTORS.replace(',1,1,1', ',1,1.0000000001,1') },
    'factors.csv:2:import_factor:too-many-places',
  ],
  [
    'an id of the wrong length',
    insert('suppliers.csv', 'ABC,Abc,ABC,2024-01-01,'),
    'suppliers.csv:2:supplier_id:invalid-value',
  ],
  [
    'a name that is too long',
    replace('suppliers.csv', 'Alfa Energy Ltd', 'x'.repeat(41)),
    'suppliers.csv:2:supplier_name:invalid-value',
  ],
  [
    'a bar in a name',
    replace('suppliers.csv', 'Alfa Energy', 'Alfa|Energy'),
    'suppliers.csv:2:supplier_name:invalid-character',
  ],
  ['a weight of 100', replace('cccs.csv', '1.00', '100'), 'cccs.csv:2:scaling_weight:invalid-value'],
  ['an unknown market segment', replace('cccs.csv', '108,S', '108,X'), 'cccs.csv:2:market_segment:invalid-value'],
  [
    'a date that does not exist',
    replace('suppliers.csv', '2024-01-01', '2023-02-29'),
    'suppliers.csv:2:effective_from:invalid-value',
  ],
  [
    'a date that only works month first',
    replace('suppliers.csv', '2024-01-01', '01/15/2024'),
    'suppliers.csv:2:effective_from:month-first-date',
  ],
  [
    'a repeated supplier',
    insert('suppliers.csv', 'ALFA,Again,ALFA,2024-01-01,'),
    'suppliers.csv:3:supplier_id:duplicate-row',
  ],
  [
    'dates that share one day',
    insert('suppliers.csv', 'ALFA,Before,ALFA,2020-01-01,2024-01-01'),
    'suppliers.csv:3:effective_from:overlapping-dates',
  ],
  [
    'an end before a start',
    insert('suppliers.csv', 'BACK,Back,BACK,2024-01-02,2024-01-01'),
    'suppliers.csv:2:effective_to:dates-reversed',
  ],
  [
    'a unit of an unknown supplier',
    insert('bm_units.csv', 'NEW,NOPE,_A,F,2024-01-01,'),
    'bm_units.csv:2:supplier_id:unknown-reference',
  ],
  [
    'a unit of an unknown group',
    insert('bm_units.csv', 'NEW,ALFA,_Z,F,2024-01-01,'),
    'bm_units.csv:2:gsp_group_id:unknown-reference',
  ],
  [
    'two default units',
    insert('bm_units.csv', 'NEW,ALFA,_A,T,2030-01-01,'),
    'bm_units.csv:3:default_flag:two-default-units',
  ],
  ['a workbook', { ...BASE, 'volumes.csv': 'PK\x03\x04rest' }, 'volumes.csv:::not-text'],
  ['an unknown event', disconnection('DCE00001', 'DCE9'), 'disconnections.csv:2:event_id:unknown-reference'],
  [
    'a disconnection of an unknown supplier',
    disconnection('ALFA', 'NOPE'),
    'disconnections.csv:2:supplier_id:unknown-reference',
  ],
  ['an unknown distributor', disconnection('WIRE', 'ALFA'), 'disconnections.csv:2:distributor_id:unknown-reference'],
  [
    'a distributor that has ended',
    insert('distributors.csv', `GONE,Gone,${ENDED}`, disconnection('WIRE', 'GONE')),
    'disconnections.csv:2:distributor_id:not-effective',
  ],
  [
    "a disconnection outside the run's groups",
    disconnection(',_A,', ',_P,'),
    'disconnections.csv:2:gsp_group_id:group-not-in-run',
  ],
  ['a negative disconnected volume', disconnection(',35,', ',35,-'), 'disconnections.csv:2:volume_mwh:negative-volume'],
  ['a repeated disconnection', disconnection(',35,', ',36,'), 'disconnections.csv:3:period:duplicate-row'],
  ['malformed JSON', replace('run.json', '"SF",', '"SF"'), 'run.json:4::invalid-json'],
  ['a key given twice', replace('run.json', '{', '{"runNumber": 2,'), 'run.json:4::invalid-json'],
  ['an unknown key', details({ username: 'ME' }), 'run.json:28:username:unknown-key'],
  ['a missing key', details({ status: undefined }), 'run.json:1:status:missing-value'],
  ['a run number of 10 million', details({ runNumber: 10_000_000 }), 'run.json:4:runNumber:invalid-value'],
  ['a run date before the settlement date', details({ runDate: '2025-01-14' }), 'run.json:5:runDate:dates-reversed'],
  [
    'an unusual code with no description',
    details({ settlementCode: 'ZZ' }),
    'run.json:1:settlementCodeDescription:missing-value',
  ],
  [
    'a time with no offset',
    details({ demandControlEvents: [{ ...EVENT, start: '2025-01-15T17:05:00' }] }),
    'run.json:24:demandControlEvents.0.start:invalid-value',
  ],
  [
    'an event that ends as it starts',
    details({ demandControlEvents: [{ ...EVENT, end: EVENT.start }] }),
    'run.json:25:demandControlEvents.0.end:dates-reversed',
  ],
  [
    'a repeated event',
    details({ demandControlEvents: [EVENT, EVENT] }),
    'run.json:28:demandControlEvents.1.id:duplicate-row',
  ],
])('refuses %s', (_, bundle, place) => {
  expect(places(check(bundle).refusal?.errors ?? [])).toEqual([place]);
});

test('words a fault with its file, line and column', () => {
  expect(check(volume('108,49,5,5')).refusal.errors.map(describeDiagnostic)).toEqual([
    'volumes.csv:2: period: 49 is past the end of 2025-01-15, which has 48 periods',
  ]);
});

test('refuses 48 periods on the day the clocks go back', () => {
  const { errors } = check(scenario('worked-example', { settlementDate: '2024-10-27' })).refusal;
  expect(errors.map(({ file, message }) => [file, /periods 49 and 50/.test(message)])).toEqual([
    ['takes.csv', true],
    ['volumes.csv', true],
  ]);
});

test('lists the faults of every file together', () => {
  const bundle = replace(
    'run.json',
    '"C"',
    '7',
    insert('suppliers.csv', 'ABC,Abc,ABC,never,', disconnection('WIRE', 'NOPE')),
  );
  expect(check(bundle).refusal.errors.map(({ file }) => file)).toEqual([
    'suppliers.csv',
    'suppliers.csv',
    'run.json',
    'disconnections.csv',
  ]);
});

test('lists the first 100 faults, and counts the rest', () => {
  const { errors, errorCount } = check(insert('volumes.csv', Array(250).fill('NOPE,108,1,5,5').join('\n'))).refusal;
  expect([errors.length, errors.at(-1).line, errorCount]).toEqual([100, 101, 250]);
});

test.each([
  ['negative losses', replace('volumes.csv', '2__AALFA000,109,1,', '2__AALFA000,109,1,-')],
  ['zeros past the sixth place', replace('volumes.csv', /(2__AALFA000,108,1,[\d.]+)/, '$1000')],
  ['a negative take', replace('takes.csv', '_A,1,', '_A,1,-')],
  ['rows of one id on neighbouring days', insert('suppliers.csv', 'ALFA,Before,ALFA,2020-01-01,2023-12-31')],
])('accepts %s', (_, bundle) => {
  expect(check(bundle).refusal).toBeUndefined();
});

describe('warns', () => {
  const factors = (from, to) => ({ ...BASE, 'factors.csv': FACTORS.replace(from, to) });

  test.each([
    ['of nothing in a clean bundle', BASE, []],
    ['of nothing at 0.9 and 1.1', factors(/,1,1\n/g, ',0.9,1.1\n'), []],
    [
      'once for a group with factors out of range',
      factors(/,1,1\n/g, ',1,1.100000001\n'),
      ['factors.csv:::factor-out-of-range'],
    ],
    [
      'once for each group where W is 0',
      replace('cccs.csv', /,1\.[02]0,/g, ',0,'),
      Array(2).fill('takes.csv:::zero-weighted-volume'),
    ],
    [
      'of an event without rows',
      { ...BASE, 'disconnections.csv': undefined },
      ['run.json::demandControlEvents:event-without-rows'],
    ],
    [
      'once of rows outside their event',
      details({ demandControlEvents: [{ ...EVENT, end: '2025-01-15T17:30:00Z' }] }),
      ['disconnections.csv::period:row-outside-event'],
    ],
    [
      'of a column that is not read',
      replace('takes.csv', 'take_mwh', 'take_mwh,notes'),
      ['takes.csv:1::ignored-column'],
    ],
    [
      'of a name that was simplified',
      replace('suppliers.csv', 'Alfa', 'Alfà'),
      ['suppliers.csv:2:supplier_name:name-simplified'],
    ],
  ])('%s', (_, bundle, expected) => {
    expect(places(check(bundle).warnings)).toEqual(expected);
  });
});

test('lists the faults of the volumes before those of the disconnections, however many those are', () => {
  const bundle = sampleBundle();
  const again = (name, times) => bundle[name] + `${bundle[name].split('\n')[1]}\n`.repeat(times);
  const { errors, errorCount } = check({
    ...bundle,
    'volumes.csv': again('volumes.csv', 1),
    'disconnections.csv': again('disconnections.csv', 150),
  }).refusal;
  expect(errorCount).toBe(152);
  expect(errors.map(({ file }) => file)).toEqual([
    ...Array(2).fill('volumes.csv'),
    ...Array(98).fill('disconnections.csv'),
  ]);
});

test.each(['suppliers.csv', 'bm_units.csv', 'cccs.csv', 'distributors.csv'])(
  '%s with only its headings is one fault, in that file',
  (file) => {
    const bundle = scenario('demand-control');
    const { errors } = check({ ...bundle, [file]: `${bundle[file].split('\n')[0]}\n` }).refusal;
    expect(errors).toMatchObject([{ file, message: expect.stringContaining('no rows') }]);
  },
);

test.each([
  ['bm_units.csv', '2__AALFA000', '2__AALFA 00'],
  ['bm_units.csv', '2__AALFA000', ''],
  ['bm_units.csv', ',_A,', ',_Z,'],
  ['suppliers.csv', 'ALFA', 'ALF'],
  ['cccs.csv', '108', '1O8'],
])('in %s, %j written as %j is not blamed on the rows that name it', (file, id, spoilt) => {
  const bundle = scenario('worked-example');
  const { errors } = check({ ...bundle, [file]: bundle[file].replace(id, spoilt) }).refusal;
  expect(errors).toMatchObject([{ file, line: 2 }]);
});

test("a date that is a spreadsheet's day number is called that", () => {
  const bundle = scenario('worked-example');
  const { errors } = check({
    ...bundle,
    'suppliers.csv': bundle['suppliers.csv'].replace('1999-01-01', '45672'),
  }).refusal;
  expect(errors).toMatchObject([
    { column: 'effective_from', message: expect.stringMatching(/day number.*2025-01-15/) },
  ]);
});
