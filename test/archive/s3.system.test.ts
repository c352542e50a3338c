import { ListObjectVersionsCommand, PutBucketVersioningCommand } from '@aws-sdk/client-s3';
import { expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { BUCKET, startS3 } from '../../tools/harness/s3-server.js';
import { archiveStatus, expectSameAnswersThroughout, failedMove, move, purge } from '../helpers/archiving.js';
import { downloadAll } from '../helpers/bundles.js';
import { newFolder } from '../helpers/servers.js';
import { answer, ownService } from '../helpers/service.js';

test('in S3, archiving and restoring change no answer; a purge erases every version; wrong keys and a server that is away give 503', async () => {
  const { server, client, settings } = await startS3(newFolder());
  onTestFinished(() => server.stop('SIGKILL'));
  const api = await expectSameAnswersThroughout(settings);
  await move(api, 10, 'archive');
  const [file] = await api.filesOf(10);

  const wrong = (await ownService({ ...settings, AWS_SECRET_ACCESS_KEY: 'wrong' })).api;
  await wrong.submit(sampleBundle());
  expect(await archiveStatus(wrong)).toMatchObject({
    isAway: true,
    error: expect.stringMatching(/Signature.*S3 said/),
  });
  expect(await failedMove(wrong, 1, 'archive')).toMatch(/403 SignatureDoesNotMatch/);

  const runsInBucket = async () => {
    const { Versions = [], DeleteMarkers = [] } = await client.send(new ListObjectVersionsCommand({ Bucket: BUCKET }));
    return new Set([...Versions, ...DeleteMarkers].map(({ Key }) => Number.parseInt(Key.split('/')[2], 10)));
  };
  expect([await purge(api, 1), await runsInBucket()]).toEqual([true, new Set([10])]);
  await client.send(new PutBucketVersioningCommand({ Bucket: BUCKET, VersioningConfiguration: { Status: 'Enabled' } }));
  await move(api, 4, 'archive');
  expect(await runsInBucket()).toEqual(new Set([4, 10]));
  expect([await purge(api, 4), await runsInBucket()]).toEqual([true, new Set([10])]);
  expect(Object.keys(await downloadAll(api, 10))).toHaveLength(15);
  await server.stop('SIGKILL');
  expect(await answer(api.call('GET', `/v1/files/${file.id}/content`))).toMatchObject({
    status: 503,
    body: { detail: expect.stringContaining('archive') },
  });
  expect((await api.submit(sampleBundle({ runNumber: 11, settlementCode: 'R2' }))).state).toBe('published');
});
