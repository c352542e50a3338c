import pLimit from 'p-limit';
import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { seededRandom } from '../../tools/harness/random.js';
import { addressOf, SERVICE_DEFAULTS } from '../../tools/harness/svaa-process.js';
import { inventedRun } from '../../tools/invented/market.js';
import { FULL_MARKET } from '../../tools/invented/standing.js';
import { downloadAll } from '../helpers/bundles.js';
import { background, ownService, read } from '../helpers/service.js';

test('runs with conflicting standing data, sent to two processes at once, each get the files of their own bundle', async () => {
  const { api, db } = await ownService();
  const other = background(['serve'], { ...SERVICE_DEFAULTS, DATABASE_URL: db.address.url, SVAA_THREADS: '1' });
  const apis = [api, new ApiClient(await addressOf(other))];
  const random = seededRandom(11);
  const owners = Array.from({ length: 16 }, () => ['ALFA', 'BRVO', 'CHLY'][random(3)]);
  await Promise.all(
    apis.map((each, side) =>
      pLimit(2).map(owners, async (owner, i) => {
        if (i % 2 !== side) return;
        const bundle = sampleBundle({ runNumber: i + 1, unitCount: 2 });
        await each.submit({
          ...bundle,
          'bm_units.csv': bundle['bm_units.csv'].replace('2__AALFA001,ALFA', `2__AALFA001,${owner}`),
        });
      }),
    ),
  );
  for (const [i, owner] of owners.entries()) {
    const holders = Object.entries(await downloadAll(api, i + 1)).filter(([, text]) => text.includes('2__AALFA001'));
    expect(holders.map(([name]) => name)).toEqual([`D0400_X_${owner}_20250115_SF_${i + 1}.txt`]);
  }
});

test('of two runs of one date and code that arrive together, only one goes out', async () => {
  const { api } = await ownService();
  const runs = await Promise.all(
    [1, 2, 3, 4].map((runNumber) => api.submit(sampleBundle({ runNumber }), '?hold=suspect')),
  );
  expect(runs.map(({ state }) => state).sort()).toEqual(['held', 'held', 'held', 'published']);
  expect(
    (await read(api, `/v1/runs/${runs.find(({ state }) => state === 'held').runNumber}/screening`)).findings,
  ).toMatchObject([{ code: 'order' }]);
});

test('a full-size run that lacks a supplier with 0.5% of the market is held, and names it', async () => {
  const { api } = await ownService();
  const size = { ...FULL_MARKET, tariffs: 0 };
  const whole = await api.submit(inventedRun({ settlementDate: '2025-01-14', runNumber: 1, size }));
  const lacking = inventedRun({
    settlementDate: '2025-01-15',
    runNumber: 2,
    size,
    alter: ({ unit }) => (unit.supplier === 'S039' ? undefined : {}),
  });
  expect(await api.submit(lacking, '?hold=suspect')).toMatchObject({ state: 'held', warnings: [] });
  const { findings } = await read(api, '/v1/runs/2/screening');
  expect(findings).toMatchObject([{ code: 'level', supplier: 'S039' }]);
  expect(findings[0].expectedMwh / whole.importMwh).toBeLessThan(0.005);
});
