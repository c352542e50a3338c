import { setTimeout as sleep } from 'node:timers/promises';
import { QuietClient } from '../../src/store/postgres/connections.js';
import { query } from '../harness/scratch.js';
import { until } from '../harness/svaa-process.js';
import { killS3, raceArchiving, swapArchive } from './archive-faults.js';
import { Deployment, type Shape } from './deployment.js';
import { anyWorker, type Fault, type FaultContext, requireThat, untilRunsFinish } from './fault-context.js';
import { FIRST_RUN } from './reference.js';
import { restoreBackup } from './restore-fault.js';
import { fillDisk, goSilent, postgresDown, promoteStandby, redisDown } from './server-faults.js';

/** Holds up every job just before it stores its files, so that the worker is sure to have one when it is frozen. */
async function freezeWorker(context: FaultContext): Promise<void> {
  const { deployment, ledger } = context;
  const worker = deployment.processes[deployment.shape === 'embedded' ? 1 : anyWorker(context)];
  const client = new QuietClient(deployment.databaseUrl);
  const count = async (text: string): Promise<number> => (await query(deployment.databaseUrl, text)).length;
  await context.stopSubmitting();
  await client.connect();
  try {
    await client.query('BEGIN; LOCK sections IN SHARE MODE');
    await ledger.submit(deployment.api);
    // Two workers take two jobs each. One may wait for the run's lock, behind another that waits for this one.
    await until(
      'both workers to have jobs',
      async () => (await count('SELECT FROM pg_locks WHERE NOT granted')) >= 4,
      20_000,
      100,
    );
    worker?.process.kill('SIGSTOP');
  } finally {
    await client.end();
  }
  try {
    await untilRunsFinish(deployment, "the frozen worker's jobs to be done by the other");
  } finally {
    worker?.process.kill('SIGCONT');
  }
}

/** This fault uses a deployment of its own, since it needs an empty database. */
async function killFirstStart({
  deployment: { shape },
  ledger: { reference },
  random,
  stopSubmitting,
}: FaultContext): Promise<void> {
  const [isInMigration, delayMs] = [random(2) === 0, random(3000)];
  await stopSubmitting();
  const fresh = await Deployment.launch(shape, 'folder');
  try {
    const migrating = async (): Promise<boolean> => {
      const locks = await (async () =>
        query(fresh.databaseUrl, `SELECT FROM pg_locks WHERE locktype = 'advisory'`))().catch(() => []);
      return locks.length > 0 || fresh.processes.some((each) => each.stdout !== '');
    };
    await (isInMigration ? until('a migration', migrating, 60_000, 20) : sleep(delayMs));
    await fresh.restartAll();
    await fresh.ready();
    await fresh.api.load(reference.bundle(FIRST_RUN));
    const files = await fresh.api.filesOf(FIRST_RUN);
    requireThat(files.length === reference.filesInARun, 'a run is published after a first start that was killed');
    for (const file of files)
      requireThat(reference.isRight(file, await fresh.api.download(file)), `${file.name} is right`);
  } finally {
    await fresh.remove();
  }
}

async function raceOperators({ deployment: { api }, ledger, random }: FaultContext): Promise<void> {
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
  const runNumber = await ledger.submit(api, 'true');
  await Promise.all(
    plan.map(async ({ delayMs, act }) => {
      const [method = '', suffix] = act.split(' ');
      await sleep(delayMs);
      const status = (await ledger.request(api, method, `/v1/runs/${runNumber}${suffix}`))?.status ?? 503;
      requireThat(
        [200, 202, 204, 404, 409].includes(status),
        `${act} in a race is done or refused, not answered with ${status}`,
      );
    }),
  );
}

const ANYWHERE: Record<string, Fault> = {
  'kill -9 the API': ({ deployment }) => deployment.restart(0, 'SIGKILL'),
  'kill -9 a worker': (context) => context.deployment.restart(anyWorker(context), 'SIGKILL'),
  'kill -9 every process, and leave Postgres running': ({ deployment }) => deployment.restartAll(),
  'kill -9 a first start or its migration': killFirstStart,
  'SIGTERM a process': async ({ deployment, random }) =>
    requireThat(
      (await deployment.restart(random(deployment.processes.length), 'SIGTERM')) === 0,
      'SIGTERM gives exit status 0',
    ),
  'freeze a worker until its jobs are taken': freezeWorker,
  'kill -9 Postgres': (context) => postgresDown(context, 'SIGKILL'),
  'restart Postgres': (context) => postgresDown(context, 'SIGINT'),
  "cut Postgres's connections": ({ deployment }) =>
    query(
      deployment.databaseUrl,
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`,
    ),
  'race release, withdraw, reissue and delete': raceOperators,
  'kill -9 a worker while a run is archived, restored and purged': raceArchiving,
  'restore a backup under running pollers': restoreBackup,
};

const ON_FOLDER_ARCHIVE: Record<string, Fault> = {
  "take the archive's folder away": (context) => swapArchive(context, 'nothing'),
  'swap the archive for an empty folder': (context) => swapArchive(context, 'empty folder'),
  'swap the archive for an older copy': (context) => swapArchive(context, 'older copy'),
};

const ON_OUTSIDE_POSTGRES: Record<string, Fault> = {
  ...ANYWHERE,
  "silence Postgres's connections": (context) => goSilent(context, 'toPostgres'),
  'promote a standby': promoteStandby,
  "fill Postgres's disk": fillDisk,
};

export const FAULTS: Record<Shape, Record<string, Fault>> = {
  embedded: { ...ANYWHERE, ...ON_FOLDER_ARCHIVE },
  production: {
    ...ON_OUTSIDE_POSTGRES,
    'kill -9 the S3 server during a move': killS3,
    'take Redis away during uploads': redisDown,
    'restart Redis empty': async ({ deployment: { servers } }) =>
      servers?.redis?.stop('SIGKILL').then(() => servers.redis?.start()),
    "silence Redis's connections": (context) => goSilent(context, 'toRedis'),
  },
  pooled: {
    ...ON_OUTSIDE_POSTGRES,
    ...ON_FOLDER_ARCHIVE,
    'kill -9 PgBouncer': async ({ deployment: { servers } }) =>
      servers?.pooler?.stop('SIGKILL').then(() => servers.pooler?.start()),
  },
};
