// This reads ../shared, which has the one real file of Elexon's takes.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Decimal } from 'decimal.js';
import { expect, test } from 'vitest';
import { inventedRun } from '../../tools/invented/market.js';
import { SMALL_MARKET } from '../../tools/invented/standing.js';
import { readFolder } from '../helpers/bundles.js';
import { checkOnDisk, folderOf } from '../helpers/on-disk.js';
import { command, tempFolder } from '../helpers/service.js';

const NAME = 'C0291_20180803_DF_20201201073054.gz';

test("Elexon's real file of takes gives a run, with every take as it stands", async () => {
  const real = readFileSync(`../shared/industry-data/${NAME}`);
  const size = { ...SMALL_MARKET, gspGroups: 14 };
  const { 'takes.csv': _, ...rest } = inventedRun({
    settlementDate: '2018-08-03',
    settlementCode: 'DF',
    runNumber: 1,
    size,
  });
  const bundle = folderOf({ ...rest, [NAME]: real });

  const stated = String(gunzipSync(real))
    .split('AGV|')
    .slice(1)
    .map((group) => [
      group.slice(0, 2),
      [...group.matchAll(/\|I\|([\d.]+)\|/g)].map(([, mwh]) => BigInt(new Decimal(mwh).times(1e6).toFixed())),
    ]);
  const { gspGroups } = (await checkOnDisk(bundle)).run.outline;
  expect(gspGroups.map(({ id, corrections }) => [id, corrections.map(({ take }) => take)])).toEqual(stated);
  expect(stated).toHaveLength(14);

  const out = tempFolder();
  expect((await command(['generate', bundle, '--out', out])).status).toBe(0);
  expect(Object.keys(readFolder(out))).toContain('D0397_X_ALFA_20180803_DF_1.txt');
});
