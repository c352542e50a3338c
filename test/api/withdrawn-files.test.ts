import { expect, test } from 'vitest';
import { scenario } from '../helpers/bundles.js';
import { ownService, statusOf, supplier } from '../helpers/service.js';

test('staff can ask for a withdrawn file, in any form or in the zip, and its recipient cannot', async () => {
  const { api } = await ownService();
  await api.load(scenario('worked-example'));
  const alfa = await api.withKey('recipient', supplier('ALFA'));
  const [file] = await api.filesOf(1);
  const published = await api.download(file);
  await api.call('POST', '/v1/runs/1/withdraw');
  for (const path of [
    `/v1/files/${file.id}/content?`,
    `/v1/files/${file.id}/content?format=csv&`,
    '/v1/runs/1/files.zip?',
  ]) {
    const statuses = [
      await statusOf(api.call('GET', path)),
      await statusOf(api.call('GET', `${path}withdrawn=false`)),
      await statusOf(api.call('GET', `${path}withdrawn=true`)),
      await statusOf(alfa.call('GET', `${path}withdrawn=true`)),
    ];
    expect([path, statuses]).toEqual([path, [410, 410, 200, 410]]);
  }
  expect(await api.download(file, '?withdrawn=true')).toEqual(published);
});
