import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkReports } from '../../src/dip/checking/check-reports.js';
import { FlowError } from '../../src/flows/reading/record.js';
import { leavesOf, REPORTS, reportsIn, workedBlock } from '../helpers/reports.js';

async function faultsOf(...blocks) {
  const faults = [];
  const onFlaw = (fault) => faults.push(fault);
  try {
    checkReports(await reportsIn(blocks, { onFlaw }), [], onFlaw);
  } catch (error) {
    if (!(error instanceof FlowError)) throw error;
    faults.push(error.fault);
  }
  return faults;
}

const UNIT = '$[0].REP003-R015[0].REP003-R016[0]';
const unitOf = (block) => block['REP003-R015'][0]['REP003-R016'][0];
const classesOf = (block) => unitOf(block)['REP003-R017'];
const scaled = (text) => BigInt(text.replace('.', ''));
const plus = (text, units) =>
  String(scaled(text) + BigInt(units)).replace(/^(-?)(\d+)$/, (_, sign, digits) => {
    const places = text.split('.')[1].length;
    const padded = digits.padStart(places + 1, '0');
    return `${sign}${padded.slice(0, -places)}.${padded.slice(-places)}`;
  });

test('sound reports have no fault, together or apart', async () => {
  expect(await faultsOf(...REPORTS.map(workedBlock))).toEqual([]);
  for (const name of REPORTS) expect(await faultsOf(workedBlock(name))).toEqual([]);
});

/** What no check can see is left out: the ids that say which reports belong together, and what only one of them says. */
const UNSEEN = /GSPGroupID|supplierMPID|\.R002\.|defaultBMUnitFlag|\.MSIDCount/;
const OTHER_CODE = { W: 'L', L: 'C', C: 'L', H: 'E', E: 'H', S: 'A', A: 'S', U: 'A', AI: 'AE', AE: 'AI' };

function altered({ holder, key }, by) {
  const value = holder[key];
  if (value === null) return '0.000001';
  if (typeof value === 'number') return value + by;
  if (/^\d{4}-/.test(value)) return value.replace('2025', '2024');
  if (!value.includes('.')) return OTHER_CODE[value] ?? `${value.slice(0, -1)}Z`;
  // The last places of a factor move no volume by a watt-hour, and a corrected total has its classes' rounding.
  return plus(value, /Factor|dailyPeriodBMUnitTotal/.test(key) ? by * 1000 : by);
}

test('altering any one value of a sound set of reports gives a fault', async () => {
  const keys = [
    ...new Set(
      leavesOf(REPORTS.map(workedBlock))
        .filter(({ path }) => !UNSEEN.test(path))
        .map(({ path }) => path.replace(/(?<!^\$)\[\d+\]/g, '')),
    ),
  ];
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...keys), fc.nat(), fc.constantFrom(-1, 1, 7), async (kind, pick, by) => {
      const blocks = REPORTS.map(workedBlock);
      const leaves = leavesOf(blocks).filter(({ path }) => path.replace(/(?<!^\$)\[\d+\]/g, '') === kind);
      const leaf = leaves[pick % leaves.length];
      leaf.holder[leaf.key] = altered(leaf, by);
      expect(await faultsOf(...blocks), leaf.path).not.toEqual([]);
    }),
    { numRuns: 150 },
  );
});

test('a corrected volume that is a watt-hour out is found at its own path, even if its total follows it', async () => {
  const block = workedBlock('REP-003');
  const [first] = classesOf(block);
  first['REP003-R018'].reverse()[5].correctedComponentConsumption = '616.304349';
  first.R019.dailyCorrectedComponent = plus(first.R019.dailyCorrectedComponent, 1);
  expect(await faultsOf(block)).toMatchObject([
    {
      field: `${UNIT}.REP003-R017[0].REP003-R018[5].correctedComponentConsumption`,
      value: '616.304349',
      message: expect.stringContaining('import factor 1.027173913, give 616.304348'),
    },
  ]);
});

test("a class cannot take one direction's factor in one period, and the other's in the rest", async () => {
  const block = workedBlock('REP-003');
  // 600 x 0.972826087 is 583.6956522.
  classesOf(block)[0]['REP003-R018'][9].correctedComponentConsumption = '583.695652';
  expect((await faultsOf(block)).map(({ field }) => field)).toContain(
    `${UNIT}.REP003-R017[0].REP003-R018[9].correctedComponentConsumption`,
  );
});

test('a missing period is named', async () => {
  const block = workedBlock('REP-003');
  block['REP003-R024'].splice(10, 3);
  expect(await faultsOf(block)).toMatchObject([
    { field: '$[0].REP003-R024', message: 'it lacks periods 11 to 13; 2025-01-15 has 48' },
  ]);
});

test('a deemed take that follows its own total is still held to the REP-003', async () => {
  const take = workedBlock('REP-004');
  take['REP004-R009']['REP004-R026'][0].supplierDeemedTake = '900.000010';
  take['REP004-R009']['REP004-R025'][0].dailySupplierDeemedTakeforSettlementDay = '43200.000010';
  expect(await faultsOf(workedBlock('REP-003'), take)).toMatchObject([
    { field: '$[1].REP004-R009.REP004-R026[0].supplierDeemedTake' },
  ]);
});

test('a class may fill both consumption and losses', async () => {
  const block = workedBlock('REP-003');
  const [first] = classesOf(block);
  for (const period of first['REP003-R018'])
    Object.assign(period, {
      uncorrectedBMUnitPeriodLevelConsumptionLosses: '-600.000000',
      correctedComponentLosses: '-616.304348',
    });
  Object.assign(first.R019, {
    dailyBMUnitPeriodLevelConsumptionLosses: '-28800.000000',
    dailyCorrectedComponentLosses: '-29582.608704',
  });
  Object.assign(unitOf(block).R021, {
    dailyUncorrectedPeriodBMUnitTotalAllocatedVolume: '13440.000000',
    dailyPeriodBMUnitTotalAllocatedVolume: '13617.391296',
  });
  expect(await faultsOf(block)).toEqual([]);
});

test('legacy classes in a REP-003A count towards the deemed take', async () => {
  const current = workedBlock('REP-003');
  const [moved] = classesOf(current).splice(0, 1);
  Object.assign(unitOf(current).R021, {
    dailyUncorrectedPeriodBMUnitTotalAllocatedVolume: '13440.000000',
    dailyPeriodBMUnitTotalAllocatedVolume: '13617.391296',
  });
  const legacy = workedBlock('REP-003');
  unitOf(legacy)['REP003-R017'] = [{ ...moved, R017: { CCCID: 8, GSPGroupCorrectionScalingWeight: '1.00' } }];
  Object.assign(unitOf(legacy).R021, {
    dailyUncorrectedPeriodBMUnitTotalAllocatedVolume: '28800.000000',
    dailyPeriodBMUnitTotalAllocatedVolume: '29582.608704',
  });
  const rep003a = JSON.parse(JSON.stringify(legacy).replaceAll('REP003-', 'REP003A-').replaceAll('R017', 'R020'));
  expect(await faultsOf(current, rep003a, workedBlock('REP-004'))).toEqual([]);
  expect(await faultsOf(current, workedBlock('REP-004'))).toHaveLength(48);
});
