import { setTimeout as sleep } from 'node:timers/promises';
import { isUnderWay } from '../../src/domain/run-states.js';
import { runPage } from '../../src/resources/runs.js';
import { present } from '../../src/support/collections.js';
import { query } from '../harness/scratch.js';
import { until } from '../harness/svaa-process.js';
import {
  type Fault,
  type FaultContext,
  requireThat,
  untilFileIsServed,
  untilNotReady,
  untilRunsFinish,
} from './fault-context.js';
import type { OutsideServers } from './outside-servers.js';

const serversOf = ({ deployment }: FaultContext): OutsideServers => present(deployment.servers, 'the outside servers');

export async function postgresDown({ deployment, random }: FaultContext, signal: NodeJS.Signals): Promise<void> {
  const downMs = random(2000);
  const postgres = deployment.servers?.postgres;
  if (!postgres) {
    deployment.killEmbeddedPostgres(signal);
    return sleep(downMs);
  }
  await postgres.stop(signal);
  await untilNotReady(deployment);
  await sleep(downMs);
  await postgres.start();
}

export async function redisDown(context: FaultContext): Promise<void> {
  const { deployment, ledger, random, stopSubmitting } = context;
  const { redis } = serversOf(context);
  await redis?.stop(random(2) === 0 ? 'SIGKILL' : 'SIGTERM');
  await untilNotReady(deployment);
  await stopSubmitting();
  requireThat((await ledger.submit(deployment.api)) !== undefined, 'a run is accepted while Redis is away');
  await untilFileIsServed(context, 'while Redis is away');
  await redis?.start();
}

/** The service must recover while the old connections still look open. */
export async function goSilent(context: FaultContext, which: 'toPostgres' | 'toRedis'): Promise<void> {
  const relay = serversOf(context)[which];
  relay?.silence();
  await context.stopSubmitting();
  await until('a run to be accepted', () => context.ledger.submit(context.deployment.api), 90_000, 500);
  await untilRunsFinish(context.deployment, 'the runs to finish past the silent connections');
  relay?.dropSilenced();
}

export const promoteStandby: Fault = (context) =>
  serversOf(context).failOver(async () => {
    await untilNotReady(context.deployment);
    await untilFileIsServed(context, 'from the standby');
  });

export async function fillDisk(context: FaultContext): Promise<void> {
  const { deployment, ledger } = context;
  const { disk, postgres } = serversOf(context);
  await until('the disk to fill', () => disk.fill());
  await context.stopSubmitting();
  await until('a run to be turned away', async () => (await ledger.submit(deployment.api)) === undefined);
  await sleep(context.random(2000));
  disk.makeRoom();
  // Postgres stops if it cannot write its log, and is then started again.
  await until('Postgres', () => postgres.start().then(() => query(postgres.url, 'SELECT').catch(() => false)));
  await until('every run to end', () => retryForLackOfRoom(context), 90_000, 200);
}

/** Retries each run that the full disk has failed, as the manual tells an operator to. It gives true once none is left. */
async function retryForLackOfRoom({ deployment: { api }, ledger }: FaultContext): Promise<boolean> {
  const page = await api.expect(runPage, 'GET', '/v1/runs?limit=20').catch(() => undefined);
  const failed =
    page?.runs.filter(({ state, error }) => state === 'failed' && error?.endsWith("the database's disk is full")) ?? [];
  for (const { runNumber } of failed) {
    console.log(`  run ${runNumber} failed for lack of room, and is retried`);
    await ledger.request(api, 'POST', `/v1/runs/${runNumber}/retry`);
  }
  return failed.length === 0 && page?.runs.some(({ state }) => isUnderWay(state)) === false;
}
