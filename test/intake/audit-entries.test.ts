import { expect, test } from 'vitest';
import { scenario } from '../helpers/bundles.js';
import { read, sharedService } from '../helpers/service.js';

const service = sharedService();

test('what changed is told from data, so a withdrawal is listed whatever its reason says', async () => {
  const { api } = service;
  await api.submit(scenario('worked-example'));
  await api.sendStandingData(scenario('worked-example'));
  await api.call('POST', '/v1/runs/1/withdraw', { reason: '0 added, 0 removed' });
  const actionsOf = async (changed) =>
    (await read(api, `/v1/audit?changed=${changed}`)).entries.map(({ action }) => action);
  expect((await actionsOf(true))[0]).toBe('run.withdrawn');
  expect(await actionsOf(true)).not.toContain('standing-data.replaced');
  expect(await actionsOf(false)).toEqual(Array(3).fill('standing-data.replaced'));
});

test('a refusal for a number that is taken is filed under that run', async () => {
  const { api } = service;
  expect((await api.sendBundle(scenario('worked-example', { status: 'X' }))).status).toBe(409);
  expect((await read(api, '/v1/audit?action=run.refused')).entries).toMatchObject([{ runNumber: 1 }]);
});
