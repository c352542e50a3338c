import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noStandingData } from '../../src/domain/standing-data.js';
import { Diagnostics } from '../../src/inputs/diagnostics.js';
import { readDisconnections } from '../../src/inputs/run/disconnections.js';
import { References } from '../../src/inputs/run/references.js';
import { storedTables } from '../../src/inputs/standing/tables.js';
import { source } from '../helpers/bundles.js';

const dates = { effectiveFrom: '2020-01-01', effectiveTo: null };
const STANDING = storedTables({
  ...noStandingData(),
  suppliers: [{ id: 'ALFA', ...dates }],
  distributors: [{ id: 'EELC', ...dates }],
});
const VOLUMES = ['0.000001', '999999.999999', '12.345678', '1000000.000000', '-0.000001', '1.5', '1.2345678'];
const COUNTS = ['0', '99999999', '007', '100000000', '-1'];
/** The first three of each are right. */
const CELLS = {
  event_id: ['E1', 'E1', 'DCE0000002', 'E3', 'e1', 'DCE00000002'],
  supplier_id: ['ALFA', 'ALFA', 'ALFA', 'BRAV', 'alfa', 'ALF'],
  distributor_id: ['EELC', 'EELC', 'EELC', 'LOND', '"EELC"'],
  gsp_group_id: ['_A', '_B', '_C', '_Z', '_a', 'A'],
  duos_tariff_id: ['001', 'A1B', '1E1', '1', 'AB', "'001"],
  market_segment: ['A', 'S', 'U', 'X', 'a'],
  period: ['1', '07', '48', '49', '0', '99999999'],
  volume_mwh: VOLUMES,
  losses_mwh: VOLUMES,
  msid_actuals: COUNTS,
  msid_estimates: COUNTS,
  msid_defaults: COUNTS,
};

function read(lines, withFastPath) {
  const diagnostics = new Diagnostics();
  const rows = readDisconnections(
    source('disconnections.csv', `${Object.keys(CELLS)}\n${lines.join('')}`),
    { demandControlEvents: [{ id: 'E1' }, { id: 'DCE0000002' }] },
    new References(STANDING, { settlementDate: '2025-01-15' }, diagnostics),
    diagnostics,
    withFastPath,
  );
  return { rows, refusal: diagnostics.refusal, warnings: diagnostics.warnings };
}

test('the fast path and the general path agree on rows, faults and warnings', () => {
  const mostly = (texts) =>
    fc.oneof({ weight: 20, arbitrary: fc.constantFrom(...texts.slice(0, 3)) }, fc.constantFrom('', ...texts));
  const line = fc
    .tuple(fc.tuple(...Object.values(CELLS).map(mostly)), mostly(['\n', '\r\n', '\n', '\r', ',\n', ',1\n', '\n\n']))
    .map(([cells, end]) => cells.join() + end);
  fc.assert(
    fc.property(fc.array(line, { maxLength: 12, size: 'max' }), (lines) => {
      expect(read(lines, true)).toEqual(read(lines, false));
    }),
    { numRuns: 500 },
  );
});

test('a usual row is read exactly, and its repeat is named by both lines', () => {
  const line = 'E1,ALFA,EELC,_A,001,S,34,999999.999999,0.000001,1,2,3\n';
  expect(read([line], true).rows).toMatchObject([
    { period: 34, volumeWh: 999_999_999_999, lossesWh: 1, msidActuals: 1, msidEstimates: 2, msidDefaults: 3 },
  ]);
  expect(read([line, line], true).refusal.errors).toMatchObject([
    { line: 3, code: 'duplicate-row', message: expect.stringContaining('line 2 also gives E1 ALFA EELC _A 001 S 34') },
  ]);
});
