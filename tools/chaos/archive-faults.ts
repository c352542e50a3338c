import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { runPage, storage } from '../../src/resources/runs.js';
import { until } from '../harness/svaa-process.js';
import type { Deployment } from './deployment.js';
import type { Scene } from './scene.js';
import { anyWorker, keeps } from './scene.js';
import type { Ledger } from './traffic.js';

/** Moves a run to and fro while it is downloaded, reissued, withdrawn or purged, and kills a worker meanwhile. */
export async function raceArchiving(scene: Scene): Promise<void> {
  const { deployment, ledger, random } = scene;
  const { api } = deployment;
  const runNumber = await until('a run to be accepted', () => ledger.submit(api, 'false'));
  await api.settled(runNumber);
  ledger.handled.add(runNumber);
  const files = await api.filesOf(runNumber);
  const last = ['archive', 'withdraw', 'purge'][random(3)] ?? '';
  if (last === 'purge') ledger.purged.add(runNumber);
  const [acts, killAfterMs] = [
    ['archive', 'reissue', 'archive', 'restore', 'archive', last].map((act) => ({ act, delayMs: random(400) })),
    random(1200),
  ];
  const acting = async (): Promise<void> => {
    for (const { act, delayMs } of acts) {
      const status = (await ledger.request(api, 'POST', `/v1/runs/${runNumber}/${act}`))?.status ?? 503;
      keeps([200, 202, 409].includes(status), `${act} in a race is done or refused, not answered with ${status}`);
      await sleep(delayMs);
    }
  };
  const downloading = async (): Promise<void> => {
    for (const file of [...files, ...files]) {
      const answer = await ledger.request(api, 'GET', `/v1/files/${file.id}/content`);
      keeps(
        answer?.status === 410 || (answer !== undefined && ledger.reference.isRight(file, answer.body)),
        `${file.name} is served rightly while it moves`,
      );
      await sleep(50);
    }
  };
  const killing = sleep(killAfterMs).then(() =>
    deployment.restart(deployment.shape === 'embedded' ? 1 : anyWorker(scene), 'SIGKILL'),
  );
  await Promise.all([acting(), downloading(), killing]);
}

/** Every archived file is right, and nothing of a purged run is left. */
export async function auditArchive({ api, archiveFolder }: Deployment, ledger: Ledger): Promise<void> {
  await until(
    'the moves to end',
    async () => (await api.expect(storage, 'GET', '/v1/storage')).archive.moving === 0,
    90_000,
    250,
  );
  for (const { runNumber } of (await api.expect(runPage, 'GET', '/v1/runs?archived=true&state=published&limit=1000'))
    .runs)
    for (const file of await api.filesOf(runNumber))
      keeps(ledger.reference.isRight(file, await api.download(file)), `${file.name} is right in the archive`);
  const objects = readdirSync(archiveFolder, { recursive: true, encoding: 'utf8' }).filter(
    (name) => name.split('/').length === 3,
  );
  for (const name of objects) {
    keeps(/\.(pack|manifest\.json\.gz)$/.test(name), `${name}, half written, is not left in the archive`);
    keeps(
      !ledger.purged.has(Number.parseInt(name.split('/')[1] ?? '', 10)),
      `${name}, of a purged run, is not left in the archive`,
    );
  }
}
