// These read ../shared: Elexon's schemas and example message, and the tool that makes a market.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { parse as parseCsv } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { sortedBy } from '../../src/support/collections.js';
import { readFolder } from '../helpers/bundles.js';
import { REPORTS } from '../helpers/reports.js';
import { command, read, sharedService, tempFolder } from '../helpers/service.js';

const SHARED = path.resolve('../shared');
const DIP = path.join(SHARED, 'industry-data/dip');
const EXAMPLE = path.join(DIP, 'example-message.json');
const service = sharedService();

/** The files refer to each other by their published addresses. Each is registered under its own, so nothing is fetched. */
function validators() {
  const textOf = (name) => readFileSync(path.join(DIP, name), 'utf8');
  const [base] = /https:\S+\/(?=ECS-CommonBlocks)/.exec(textOf('ECS-Reports-unresolved.yaml'));
  const ajv = new Ajv({ strict: false, validateSchema: false });
  for (const name of readdirSync(DIP).filter((each) => each.endsWith('.yaml')))
    ajv.addSchema(parseYaml(textOf(name), { uniqueKeys: false }), base + name);
  return (report) => ajv.getSchema(`${base}ECS-Reports-unresolved.yaml#/components/schemas/${report}-CustomBlock`);
}

test.each([
  ['2025-03-30', 46],
  ['2025-01-15', 48],
  ['2025-10-26', 50],
])("the market's reports of %s, with %i periods, pass Elexon's schemas", async (date, periods) => {
  const [bundle, validatorOf] = [tempFolder(), validators()];
  const options = ['--out', bundle, '--date', date, '--run-number', String(periods), '--scale', '0.01'];
  execFileSync(process.execPath, [path.join(SHARED, 'tools/make-market.mjs'), ...options]);
  await service.api.load(readFolder(bundle));
  const bySize = sortedBy(
    (await service.api.filesOf(periods)).filter(({ flow }) => flow === 'D0400'),
    ({ bytes }) => -bytes,
  );
  // These are the largest suppliers, and one with no volumes.
  for (const { recipient } of [...bySize.slice(0, 3), bySize.at(-1)]) {
    for (const report of REPORTS) {
      const [blocks, validate] = [
        await read(service.api, `/v1/runs/${periods}/reports/${report}?supplier=${recipient.id}`),
        validatorOf(report),
      ];
      for (const block of blocks) expect([report, validate(block), validate.errors]).toEqual([report, true, null]);
    }
  }
  const [block] = await read(service.api, `/v1/runs/${periods}/reports/REP-003?supplier=${bySize[0].recipient.id}`);
  expect(block['REP003-R024']).toHaveLength(periods);
  block['REP003-R024'][0].groupCorrectionFactorImport = '1.0';
  expect(validatorOf('REP-003')(block)).toBe(false);
});

test("Elexon's example message is converted, whatever its label says", async () => {
  const { status, stdout } = await command(['convert', EXAMPLE, '--to', 'csv']);
  const rows = parseCsv(stdout, { columns: true });
  expect([status, rows.map(({ period }) => period)]).toEqual([0, ['1', '2']]);
  expect(rows[0]).toMatchObject({
    supplier_id: 'DESL',
    gsp_group_id: '_N',
    ccc_id: '160',
    consumption: '1.110000',
    losses: '2.220000',
    corrected_losses: '5.550000',
  });
});

test("check says where the figures of Elexon's example do not add up", async () => {
  const { status, stdout, stderr } = await command(['check', EXAMPLE]);
  expect(status).toBe(1);
  for (const fault of [
    /REP003-R018: it lacks periods 3 to 48/,
    /R019\.dailyBMUnitPeriodLevelConsumption "4.440000": its periods add up to 2.220000/,
    /REP003-R018\[1\]\.correctedComponentConsumption "5.550000": its volume and weight/,
    /R021\.dailyUncorrectedPeriodBMUnitTotalAllocatedVolume "13.320000"/,
    /R023\.dailyBMUnitAllocatedDemandDisconnectionVolume "1111.100000": its periods add up to 777.770000/,
  ])
    expect(stdout + stderr).toMatch(fault);
});
