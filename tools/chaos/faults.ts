import { setTimeout as sleep } from 'node:timers/promises';
import { filePage } from '../../src/resources/files.js';
import { QuietClient } from '../../src/store/postgres/connections.js';
import type { Random } from '../harness/random.js';
import { query } from '../harness/scratch.js';
import { until } from '../harness/svaa-process.js';
import { Deployment, type Shape } from './deployment.js';
import { FIRST_RUN } from './reference.js';
import type { Ledger } from './traffic.js';

export interface Scene {
  readonly deployment: Deployment;
  readonly ledger: Ledger;
  readonly random: Random;
  /** Runs go in until this is called. A new run queues all unfinished work, which would hide a failure to recover. */
  stopSubmitting(): Promise<void>;
}

/** Injects a fault, and returns once the parts that it took away are back or starting. */
type Fault = (scene: Scene) => Promise<unknown>;

function expect(isTrue: boolean, promise: string): void {
  if (!isTrue) throw new Error(`Broken promise: ${promise}`);
}

const anyWorker = ({ deployment, random }: Scene): number => deployment.workers[random(2)] ?? 1;
const all = (deployment: Deployment): Promise<unknown> =>
  Promise.all(deployment.processes.map((_, i) => deployment.restart(i, 'SIGKILL')));
const notReady = (deployment: Deployment): Promise<unknown> =>
  until('a 503 from /health/ready', async () => (await deployment.readiness()) === 503, 10_000);

/** Holds up every job just before it stores its files, so that the worker is sure to have one when it is frozen. */
async function freezeWorker(scene: Scene): Promise<void> {
  const { deployment, ledger } = scene;
  const worker = deployment.processes[deployment.shape === 'embedded' ? 1 : anyWorker(scene)];
  const client = new QuietClient(deployment.databaseUrl);
  const count = async (text: string): Promise<number> => (await query(deployment.databaseUrl, text)).length;
  await scene.stopSubmitting();
  await client.connect();
  try {
    await client.query('BEGIN; LOCK sections IN SHARE MODE');
    await ledger.submit(deployment.api);
    // Two workers take two jobs each. One may wait for the run's lock, behind another that waits for this one.
    await until(
      'both workers to have jobs',
      async () => (await count('SELECT FROM pg_locks WHERE NOT granted')) >= 4,
      20_000,
    );
    worker?.process.kill('SIGSTOP');
  } finally {
    await client.end();
  }
  try {
    await until(
      "the frozen worker's jobs to be done by the other",
      async () => (await count(`SELECT FROM runs WHERE state IN ('queued', 'generating')`)) === 0,
      60_000,
      250,
    );
  } finally {
    worker?.process.kill('SIGCONT');
  }
}

/** On a deployment of its own, since it needs an empty database. */
async function killFirstStart({
  deployment: { shape },
  ledger: { reference },
  random,
  stopSubmitting,
}: Scene): Promise<void> {
  const [isInMigration, delayMs] = [random(2) === 0, random(3000)];
  await stopSubmitting();
  const fresh = await Deployment.launch(shape);
  try {
    const migrating = async (): Promise<boolean> => {
      const locks = await (async () =>
        query(fresh.databaseUrl, `SELECT FROM pg_locks WHERE locktype = 'advisory'`))().catch(() => []);
      return locks.length > 0 || fresh.processes.some((each) => each.stdout !== '');
    };
    await (isInMigration ? until('a migration', migrating, 60_000, 5) : sleep(delayMs));
    await all(fresh);
    await fresh.ready();
    await fresh.api.load(reference.bundle(FIRST_RUN));
    const files = await fresh.api.filesOf(FIRST_RUN);
    expect(files.length === reference.filesInARun, 'a run is published after a first start that was killed');
    for (const file of files) expect(reference.isRight(file, await fresh.api.download(file)), `${file.name} is right`);
  } finally {
    await fresh.remove();
  }
}

async function raceOperators({ deployment: { api }, ledger, random }: Scene): Promise<void> {
  const acts = [
    'POST /release',
    'POST /release',
    'POST /withdraw',
    'POST /reissue',
    'POST /reissue',
    'POST /retry',
    'DELETE ',
  ];
  const plan = Array.from({ length: 24 }, () => ({ delayMs: random(1500), act: acts[random(acts.length)] ?? '' }));
  const runNumber = await ledger.submit(api, true);
  await Promise.all(
    plan.map(async ({ delayMs, act }) => {
      const [method = '', suffix] = act.split(' ');
      await sleep(delayMs);
      const status = (await ledger.request(api, method, `/v1/runs/${runNumber}${suffix}`))?.status ?? 503;
      expect(
        [200, 202, 204, 404, 409].includes(status),
        `${act} in a race is done or refused, not answered with ${status}`,
      );
    }),
  );
}

async function redisDown({ deployment, ledger, random, stopSubmitting }: Scene): Promise<void> {
  const { api, redis } = deployment;
  await redis?.stop(random(2) === 0 ? 'SIGKILL' : 'SIGTERM');
  await notReady(deployment);
  await stopSubmitting();
  expect((await ledger.submit(api)) !== undefined, 'a run is accepted while Redis is away');
  const [file] = (await api.expect(filePage, 'GET', `/v1/files?run=${FIRST_RUN}`)).files;
  expect(
    file !== undefined && ledger.reference.isRight(file, await api.download(file)),
    'files can be fetched while Redis is away',
  );
  await redis?.start();
}

async function postgresDown({ deployment, random }: Scene, signal: NodeJS.Signals): Promise<void> {
  const downMs = random(2000);
  if (!deployment.postgres) {
    deployment.killEmbeddedPostgres(signal);
    return sleep(downMs);
  }
  await deployment.postgres.stop(signal);
  await notReady(deployment);
  await sleep(downMs);
  await deployment.postgres.start();
}

const ANYWHERE: Record<string, Fault> = {
  'kill -9 the API': ({ deployment }) => deployment.restart(0, 'SIGKILL'),
  'kill -9 a worker': (scene) => scene.deployment.restart(anyWorker(scene), 'SIGKILL'),
  'kill -9 every process, and leave Postgres running': ({ deployment }) => all(deployment),
  'kill -9 a first start or its migration': killFirstStart,
  'SIGTERM a process': async ({ deployment, random }) =>
    expect(
      (await deployment.restart(random(deployment.processes.length), 'SIGTERM')) === 0,
      'SIGTERM gives exit status 0',
    ),
  'freeze a worker until its jobs are taken': freezeWorker,
  'kill -9 Postgres': (scene) => postgresDown(scene, 'SIGKILL'),
  'restart Postgres': (scene) => postgresDown(scene, 'SIGINT'),
  "cut Postgres's connections": ({ deployment }) =>
    query(
      deployment.databaseUrl,
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`,
    ),
  'race release, withdraw, reissue and delete': raceOperators,
};

export const FAULTS: Record<Shape, Record<string, Fault>> = {
  embedded: ANYWHERE,
  production: {
    ...ANYWHERE,
    'take Redis away during uploads': redisDown,
    'restart Redis empty': async ({ deployment: { redis } }) => redis?.stop('SIGKILL').then(() => redis.start()),
  },
};
