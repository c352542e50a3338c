import { parse } from 'csv-parse/sync';
import { Decimal } from 'decimal.js';
import { expect, test } from 'vitest';
import { scenario } from '../helpers/bundles.js';
import { sharedService } from '../helpers/service.js';

const service = sharedService();
const sorted = (rows) => rows.map((row) => Object.values(row).join()).sort();

test.each(['rounding', 'long-day'])('plain SQL reads the volumes of %s as they were sent', async (name) => {
  const bundle = scenario(name);
  const { runNumber } = await service.api.load(bundle);
  const sent = parse(bundle['volumes.csv'], { columns: true }).map((row) => ({
    ...row,
    volume_mwh: new Decimal(row.volume_mwh).toFixed(6),
  }));
  const stored = await service.sql(
    'SELECT bm_unit_id, ccc_id, period, volume_mwh, msid_count FROM period_volumes WHERE run_number = $1',
    [runNumber],
  );
  const saysSomething = (row) => Number(row.volume_mwh) !== 0 || Number(row.msid_count) !== 0;
  expect(sorted(stored.filter(saysSomething))).toEqual(sorted(sent.filter(saysSomething)));
});

test('plain SQL reads the disconnections as they were sent', async () => {
  const bundle = scenario('demand-control');
  await service.api.load(bundle);
  const wattHours = (mwh) => new Decimal(mwh).times(1e6).toFixed();
  const sent = parse(bundle['disconnections.csv'], { columns: true }).map((row) => ({
    run: 2,
    ...row,
    volume_mwh: wattHours(row.volume_mwh),
    losses_mwh: wattHours(row.losses_mwh),
  }));
  expect(sorted(await service.sql('SELECT * FROM disconnections WHERE run_number = 2'))).toEqual(sorted(sent));
});
