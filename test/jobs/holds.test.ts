import { describe, expect, test } from 'vitest';
import { scenario } from '../helpers/bundles.js';
import { answer, ownService, read, sharedService } from '../helpers/service.js';

const example = (runNumber, changes) => scenario('worked-example', { runNumber, ...changes });

function inKwh(bundle) {
  return { ...bundle, 'volumes.csv': bundle['volumes.csv'].replace(/^(2__\w+,\d+,\d+,)(\d+)/gm, '$1$2000') };
}

describe('with SVAA_HOLD_AT_LEAST=suspect', () => {
  const service = sharedService({ SVAA_HOLD_AT_LEAST: 'suspect' });
  const release = (runNumber) => answer(service.api.call('POST', `/v1/runs/${runNumber}/release`));

  test('a submitter may ask for more of a hold, and never for less', async () => {
    const submitter = await service.api.withKey('submitter');
    expect((await submitter.submit(example(1), '?hold=false')).state).toBe('published');
    const inThousands = inKwh(example(2, { settlementCode: 'R1' }));
    expect(await submitter.submit(inThousands, '?hold=false')).toMatchObject({ state: 'held', verdict: 'suspect' });
    expect(await submitter.submit(example(3, { settlementCode: 'R1' }), '?hold=true')).toMatchObject({
      state: 'held',
      verdict: 'sound',
    });
    const { entries } = await read(service.api, '/v1/audit?action=run.submitted');
    expect(entries.map(({ details }) => details.hold)).toEqual(['true', 'suspect', 'suspect']);
  });

  test('a finding that was known when the run was held does not stop its release', async () => {
    await service.api.submit(example(4));
    expect(await release(4)).toMatchObject({ status: 200, body: { state: 'published', verdict: 'suspect' } });
  });

  test('of two held runs of one date and code that are released at once, one is stopped, and only once', async () => {
    await service.api.submit(example(5, { settlementCode: 'R1' }), '?hold=true');
    const replies = await Promise.all([release(3), release(5)]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
    const stopped = replies[0].status === 409 ? 3 : 5;
    expect(replies.find(({ status }) => status === 409).body).toMatchObject({
      code: 'new-findings',
      findings: [{ code: 'order', message: expect.stringContaining(`published R1, run ${8 - stopped}`) }],
    });
    expect(await read(service.api, `/v1/runs/${stopped}`)).toMatchObject({ state: 'held', verdict: 'suspect' });
    expect(await release(stopped)).toMatchObject({ status: 200, body: { state: 'published', verdict: 'suspect' } });
  });
});

test('without a least hold, a release brings the verdict up to date and goes through', async () => {
  const { api } = await ownService();
  for (const runNumber of [1, 2]) await api.submit(example(runNumber), '?hold=true');
  await api.call('POST', '/v1/runs/1/release');
  expect((await answer(api.call('POST', '/v1/runs/2/release', { reason: 'Meant' }))).body).toMatchObject({
    state: 'published',
    verdict: 'suspect',
    releaseReason: 'Meant',
  });
});

test("a worker's least hold applies to a run that was accepted without one", async () => {
  const { api, db } = await ownService({}, false);
  await api.sendBundle(example(1), '?hold=false');
  await ownService({ DATABASE_URL: db.address.url, SVAA_HOLD_AT_LEAST: 'true' });
  expect((await api.settled(1)).state).toBe('held');
});
