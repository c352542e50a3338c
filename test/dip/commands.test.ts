import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { expectedOf } from '../helpers/bundles.js';
import { packed, REPORTS, workedBlock } from '../helpers/reports.js';
import { command, tempFolder } from '../helpers/service.js';

const flow = (name) => path.join(expectedOf('worked-example'), `${name}_X_ALFA_20250115_SF_1.txt`);
const ALL = Object.fromEntries(REPORTS.map((name) => [name, workedBlock(name)]));

/** A folder of these reports, and of the worked example's flows that are named. */
function folderOf(reports, ...flows) {
  const folder = path.join(tempFolder(), 'files');
  mkdirSync(folder);
  for (const [name, content] of Object.entries(reports))
    writeFileSync(path.join(folder, `${name}.json`), JSON.stringify(content));
  for (const name of flows) copyFileSync(flow(name), path.join(folder, path.basename(flow(name))));
  return folder;
}

async function rowsOf(args) {
  const { status, stdout, stderr } = await command(args);
  expect(status, stderr).toBe(0);
  return parse(stdout, { columns: true });
}

/** The REP-003 with its first period of class 108 raised by 46 MWh, and all that follows from that within the report. */
function raised() {
  const block = workedBlock('REP-003');
  const [unit] = block['REP003-R015'][0]['REP003-R016'];
  const [first] = unit['REP003-R017'];
  // 646 x 1.027173913 is 663.554347798, which is 47.25 more than before.
  Object.assign(first['REP003-R018'][0], {
    uncorrectedBMUnitPeriodLevelConsumption: '646.000000',
    correctedComponentConsumption: '663.554348',
  });
  Object.assign(first.R019, {
    dailyBMUnitPeriodLevelConsumption: '28846.000000',
    dailyCorrectedComponent: '29629.858704',
  });
  Object.assign(unit.R021, {
    dailyUncorrectedPeriodBMUnitTotalAllocatedVolume: '42286.000000',
    dailyPeriodBMUnitTotalAllocatedVolume: '43247.250000',
  });
  return block;
}

test("check passes a run's reports with its D0400, and finds a report that is sound only by itself", async () => {
  const [sound, alone, together] = await Promise.all(
    [
      folderOf({ all: REPORTS.map((name) => packed(ALL[name])) }, 'D0400'),
      folderOf({ raised: raised() }),
      folderOf({ raised: raised() }, 'D0400'),
    ].map((folder) => command(['check', folder])),
  );
  expect([sound.status, alone.status, together.status]).toEqual([0, 0, 1]);
  expect(together.stdout + together.stderr).toMatch(
    /raised\.json: \$\.REP003-R015\[0\]\.REP003-R016\[0\]\.REP003-R017\[0\]\.REP003-R018\[0\]\.uncorrectedBMUnitPeriodLevelConsumption "646\.000000": the D0400 in .* has 600\.0000/,
  );
});

test("convert gives a row for each period under D0400's column names, and one table of many", async () => {
  const later = JSON.parse(JSON.stringify(ALL['REP-003']).replaceAll('2025-01-15', '2025-01-16'));
  const folder = folderOf({ ...ALL, later: packed(later) });
  const [one, many, fromFlow, factors] = await Promise.all([
    rowsOf(['convert', path.join(folder, 'REP-003.json'), '--to', 'csv']),
    rowsOf(['convert', folder, '--to', 'csv', '--flow', 'REP-003']),
    rowsOf(['convert', flow('D0400'), '--to', 'csv']),
    rowsOf(['convert', path.join(folder, 'REP-003.json'), '--to', 'csv', '--rows', 'factors']),
  ]);
  const { gsp_group_name, measurement_quantity, ...common } = fromFlow[0];
  expect(one[0]).toEqual({ ...common, consumption: '600.000000', corrected_consumption: '616.304348' });
  expect([one.length, many.length, many.at(-1).settlement_date]).toEqual([5 * 48, 2 * 5 * 48, '2025-01-16']);
  expect(factors[47]).toMatchObject({ period: '48', import_factor: '1.027173913', export_factor: '0.972826087' });
});
