import { setTimeout as sleep } from 'node:timers/promises';
import { isUnderWay } from '../../src/domain/run-states.js';
import { runPage } from '../../src/resources/runs.js';
import { present } from '../../src/support/collections.js';
import { query } from '../harness/scratch.js';
import { until } from '../harness/svaa-process.js';
import type { OutsideServers } from './outside-servers.js';
import type { Fault, Scene } from './scene.js';
import { keeps, notReady, runsFinish, servesFiles } from './scene.js';

const serversOf = ({ deployment }: Scene): OutsideServers => present(deployment.servers, 'the outside servers');

export async function postgresDown({ deployment, random }: Scene, signal: NodeJS.Signals): Promise<void> {
  const downMs = random(2000);
  const postgres = deployment.servers?.postgres;
  if (!postgres) {
    deployment.killEmbeddedPostgres(signal);
    return sleep(downMs);
  }
  await postgres.stop(signal);
  await notReady(deployment);
  await sleep(downMs);
  await postgres.start();
}

export async function redisDown(scene: Scene): Promise<void> {
  const { deployment, ledger, random, stopSubmitting } = scene;
  const { redis } = serversOf(scene);
  await redis?.stop(random(2) === 0 ? 'SIGKILL' : 'SIGTERM');
  await notReady(deployment);
  await stopSubmitting();
  keeps((await ledger.submit(deployment.api)) !== undefined, 'a run is accepted while Redis is away');
  await servesFiles(scene, 'while Redis is away');
  await redis?.start();
}

/** The service must recover while the old connections still look open. */
export async function goSilent(scene: Scene, which: 'toPostgres' | 'toRedis'): Promise<void> {
  const relay = serversOf(scene)[which];
  relay?.silence();
  await scene.stopSubmitting();
  await until('a run to be accepted', () => scene.ledger.submit(scene.deployment.api), 90_000, 500);
  await runsFinish(scene.deployment, 'the runs to finish past the silent connections');
  relay?.dropSilenced();
}

export const promoteStandby: Fault = (scene) =>
  serversOf(scene).failOver(async () => {
    await notReady(scene.deployment);
    await servesFiles(scene, 'from the standby');
  });

export async function fillDisk(scene: Scene): Promise<void> {
  const { deployment, ledger } = scene;
  const { disk, postgres } = serversOf(scene);
  await until('the disk to fill', () => disk.fill());
  await scene.stopSubmitting();
  await until('a run to be turned away', async () => (await ledger.submit(deployment.api)) === undefined);
  await sleep(scene.random(2000));
  disk.makeRoom();
  // Postgres stops if it cannot write its log, and is then started again.
  await until('Postgres', () => postgres.start().then(() => query(postgres.url, 'SELECT').catch(() => false)));
  await until('every run to end', () => retryForLackOfRoom(scene));
}

/** As the manual tells an operator to, since a job that meets a full disk three times fails its run. True once none is left. */
async function retryForLackOfRoom({ deployment: { api }, ledger }: Scene): Promise<boolean> {
  const page = await api.expect(runPage, 'GET', '/v1/runs?limit=20').catch(() => undefined);
  const failed = page?.runs.filter(({ error }) => error?.endsWith("the database's disk is full")) ?? [];
  for (const { runNumber } of failed) {
    console.log(`  run ${runNumber} failed for lack of room, and is retried`);
    await ledger.request(api, 'POST', `/v1/runs/${runNumber}/retry`);
  }
  return failed.length === 0 && page?.runs.some(({ state }) => isUnderWay(state)) === false;
}
