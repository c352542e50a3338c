import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { editionOn } from '../../src/flows/catalogue.js';
import { editionsEverInForce } from '../../src/flows/edition-history.js';
import { checkFlows } from '../../src/index.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { downloadAll, scenario } from '../helpers/bundles.js';
import { freshDatabase, read, startService, supplier, tempFolder } from '../helpers/service.js';

const [OLD, NEW] = [
  scenario('worked-example'),
  scenario('worked-example', { runNumber: 2, settlementDate: '2025-01-16' }),
];
const FIRST = { D0400: { decimalPlaces: { SEZ: 6 }, fields: { BM1: ['isDefault', 'bmUnitId'] } } };
const SECOND = { from: '2025-01-16', D0400: { version: '002', groupIds: { SEZ: 'SPZ' }, decimalPlaces: { SEZ: 2 } } };

async function withService(DATABASE_URL, layouts, use) {
  const SVAA_LAYOUT_FILE = path.join(tempFolder(), 'layouts.json');
  writeFileSync(SVAA_LAYOUT_FILE, JSON.stringify(layouts));
  const service = await startService({ DATABASE_URL, SVAA_LAYOUT_FILE });
  return use(service.api).finally(() => service.close());
}

/** The scenario's 600 MWh is corrected to 616.3043478. */
async function printedBy(api, runNumber, date) {
  const query = `bmUnit=2__AALFA000&ccc=108`;
  const { printed, file } = await read(api, `/v1/runs/${runNumber}/explain?${query}&period=1`);
  const table = await (
    await api.call('GET', `/v1/volumes?from=${date}&to=${date}&${query}&by=period,ccc&format=csv`)
  ).text();
  return [printed, file.record, /616\.\d+/.exec(table)?.[0]];
}

test('a run, its reissue and its figures keep the edition of its date, and any key can read every edition', async () => {
  const database = await freshDatabase();
  await withService(database, FIRST, (api) => api.load(OLD));
  await withService(database, [FIRST, SECOND], async (api) => {
    await api.load(NEW);
    await api.call('POST', '/v1/runs/1/reissue', { flows: ['D0400'] });
    await api.settled(1);
    expect((await downloadAll(api, 1))['D0400_X_ALFA_20250115_SF_1_v2.txt']).toContain(
      '\nSEZ|1|00:30|600.000000||616.304348|\n',
    );
    expect(await printedBy(api, 1, '2025-01-15')).toEqual([
      '616.304348',
      'SEZ|1|00:30|600.000000||616.304348|',
      '616.304348',
    ]);
    expect(await printedBy(api, 2, '2025-01-16')).toEqual(['616.30', 'SPZ|1|00:30|600.00||616.30|', '616.30']);
    expect(await read(api, '/v1/runs/1/reconciliation')).toMatchObject({ ok: true });
  });
  await withService(database, SECOND, async (api) => {
    const layouts = await read(await api.withKey('recipient', supplier('ALFA')), '/v1/layouts');
    expect(layouts).toEqual([FIRST, {}, SECOND]);
    const inbox = writeBundle(tempFolder(), { ...(await downloadAll(api, 1)), ...(await downloadAll(api, 2)) });
    expect(await checkFlows(inbox, { layouts })).toMatchObject({ ok: true });
  });
});

test('start-up stops at an edition under which stored files would be misread without a fault', async () => {
  const database = await freshDatabase();
  const swapped = { D0400: { fields: { '07Z': ['period', 'periodLabel', 'correctedTotal', 'uncorrectedTotal'] } } };
  await withService(database, [], (api) => api.load(OLD));
  await expect(withService(database, swapped, async () => {})).rejects.toThrow(
    /D0400.fields.07Z: .*"from": "2025-01-16"/,
  );
  const dated = { from: '2025-01-16', ...swapped };
  expect(await withService(database, dated, (api) => read(api, '/v1/layouts'))).toEqual([dated]);
});

test.each([[[]], [[FIRST]], [[SECOND]], [[FIRST, SECOND]]])(
  'the editions that stored files add change nothing that %j writes',
  (configured) => {
    const all = editionsEverInForce(configured, [{ ...SECOND, from: '2030-01-01' }, FIRST, {}, SECOND]);
    expect(all).toEqual(expect.arrayContaining([FIRST, SECOND]));
    for (const date of ['2025-01-15', '2025-01-16', '2030-01-01'])
      expect(editionOn(all, date)).toEqual(editionOn(configured, date));
  },
);
