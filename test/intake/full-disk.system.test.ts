import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { addressOf, SERVICE_DEFAULTS } from '../../tools/harness/svaa-process.js';
import { answer, background, freshDatabase, tempFolder } from '../helpers/service.js';

test('an upload that fits TMPDIR, but does not once a thread has unpacked it, gets 507', async () => {
  const TMPDIR = tempFolder();
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=512k', 'tmpfs', TMPDIR]);
  onTestFinished(() => execFileSync('umount', ['--lazy', TMPDIR]));
  const service = background(['serve'], { ...SERVICE_DEFAULTS, DATABASE_URL: await freshDatabase(), TMPDIR });
  const api = new ApiClient(await addressOf(service));
  const { 'volumes.csv': volumes, ...rest } = sampleBundle({ unitCount: 20 });
  const packed = gzipSync(volumes);
  expect([packed.length < 300_000, volumes.length > 600_000]).toEqual([true, true]);
  expect(await answer(api.sendBundle({ ...rest, 'volumes.csv.gz': packed }))).toMatchObject({
    status: 507,
    body: { code: 'storage-full' },
  });
  expect((await api.submit(sampleBundle())).state).toBe('published');
});
