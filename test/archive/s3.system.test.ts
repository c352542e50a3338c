import { expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { startS3 } from '../../tools/harness/s3-server.js';
import { until } from '../../tools/harness/svaa-process.js';
import { expectSameAnswersThroughout, move } from '../helpers/archiving.js';
import { downloadAll } from '../helpers/bundles.js';
import { newFolder } from '../helpers/servers.js';
import { answer, ownService, read } from '../helpers/service.js';

test('in S3, archiving and restoring change no answer; wrong keys and a server that is away give 503', async () => {
  const { server, settings } = await startS3(newFolder());
  onTestFinished(() => server.stop('SIGKILL'));
  const api = await expectSameAnswersThroughout(settings);
  await move(api, 10, 'archive');
  const [file] = await api.filesOf(10);

  const wrong = (await ownService({ ...settings, AWS_SECRET_ACCESS_KEY: 'wrong' })).api;
  await wrong.submit(sampleBundle());
  await wrong.call('POST', '/v1/runs/1/archive');
  expect(await until('the cause', async () => (await read(wrong, '/v1/runs/1')).archive.error)).toMatch(
    /403|Signature/,
  );

  expect((await answer(api.call('POST', '/v1/runs/1/purge'))).body.isErasedFromArchive).toBe(true);
  expect(Object.keys(await downloadAll(api, 10))).toHaveLength(15);
  await server.stop('SIGKILL');
  expect(await answer(api.call('GET', `/v1/files/${file.id}/content`))).toMatchObject({
    status: 503,
    body: { detail: expect.stringContaining('archive') },
  });
  expect((await api.submit(sampleBundle({ runNumber: 11, settlementCode: 'R2' }))).state).toBe('published');
});
