import { mkdirSync, readdirSync, renameSync, rmSync, watch } from 'node:fs';
import { cp } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Run, run, runPage, type Storage, storage } from '../../src/resources/runs.js';
import type { ApiClient } from '../harness/api-client.js';
import { until } from '../harness/svaa-process.js';
import { FolderArchive, S3Archive } from './archives.js';
import { anyWorker, type FaultContext, publishRun, requireThat } from './fault-context.js';

type Service = Pick<FaultContext, 'deployment' | 'ledger'>;

const archiveStatus = async (api: ApiClient): Promise<Storage['archive']> =>
  (await api.expect(storage, 'GET', '/v1/storage')).archive;

export const untilMovesEnd = (api: ApiClient): Promise<unknown> =>
  until('the moves to end', async () => (await archiveStatus(api)).moving === 0, 90_000, 250);

const askToArchive = (api: ApiClient, runNumber: number): Promise<Run> =>
  api.expect(run, 'POST', `/v1/runs/${runNumber}/archive`);

const untilRun = (api: ApiClient, runNumber: number, what: string, test: (found: Run) => unknown): Promise<unknown> =>
  until(
    `run ${runNumber} ${what}`,
    async () => test(await api.expect(run, 'GET', `/v1/runs/${runNumber}`)),
    90_000,
    100,
  );

async function requireRightFiles({ deployment: { api }, ledger }: Service, runNumber: number): Promise<void> {
  for (const file of await api.filesOf(runNumber))
    requireThat(ledger.reference.isRight(file, await api.download(file)), `${file.name} is right in the archive`);
}

export async function archiveRun({ deployment: { api } }: Service, runNumber: number): Promise<void> {
  await askToArchive(api, runNumber);
  await untilRun(api, runNumber, 'to be archived', ({ archivedAt }) => archivedAt);
}

/** The archive has gone during a run's move. The move must stop with a cause, unless it had just ended, and all else go on. */
async function requireOrderlyOutage(context: FaultContext, runNumber: number): Promise<void> {
  const { deployment, ledger } = context;
  const { api } = deployment;
  await untilRun(api, runNumber, 'to be archived, or say why not', (found) => found.archivedAt ?? found.archive?.error);
  requireThat((await archiveStatus(api)).isAway, '/v1/storage says that the archive is away');
  await deployment.ready();
  const { runs } = await api.expect(runPage, 'GET', '/v1/runs?archived=true&state=published&limit=1');
  for (const each of [runNumber, ...runs.map((archived) => archived.runNumber)])
    for (const file of (await api.filesOf(each)).slice(0, 3)) {
      const answer = await ledger.request(api, 'GET', `/v1/files/${file.id}/content`);
      requireThat(!answer || ledger.reference.isRight(file, answer.body), `${file.name} is right, or gives 503`);
    }
}

/** What takes the archive's place: nothing, an empty mount point, or a copy from before its newest run. */
export type Impostor = 'nothing' | 'empty folder' | 'older copy';

/** Takes the archive's folder away just before a run's move, or as soon as the move has begun to write. */
export async function swapArchive(context: FaultContext, impostor: Impostor): Promise<void> {
  const { archive, api } = context.deployment;
  if (!(archive instanceof FolderArchive)) throw new Error('This fault needs an archive in a folder');
  const { root } = archive;
  const [real, older] = [`${root}-real`, `${root}-older`];
  const isMidMove = context.random(3) > 0;
  await untilMovesEnd(api);
  if (impostor === 'older copy') {
    await cp(root, older, { recursive: true });
    await archiveRun(context, await publishRun(context));
  }
  const runNumber = await publishRun(context);
  let isSwapped = false;
  const swap = (): void => {
    if (isSwapped) return;
    isSwapped = true;
    renameSync(root, real);
    if (impostor === 'older copy') renameSync(older, root);
    if (impostor === 'empty folder') mkdirSync(root);
  };
  // A move's first write makes the run's folder, in the installation's.
  const installation = readdirSync(root).find((name) => !name.startsWith('trial-')) ?? '';
  const watcher = watch(path.join(root, installation), (_, name) => name?.startsWith(`${runNumber}-`) && swap());
  try {
    if (!isMidMove) swap();
    await askToArchive(api, runNumber);
    await until('the move to write', () => isSwapped);
  } finally {
    watcher.close();
  }
  await requireOrderlyOutage(context, runNumber);
  // Whatever was written to the impostor is lost with it.
  if (impostor !== 'nothing') renameSync(root, older);
  renameSync(real, root);
  rmSync(older, { recursive: true, force: true, maxRetries: 5 });
  await archiveRun(context, runNumber);
  await requireRightFiles(context, runNumber);
}

/** Kills the server as a move sends its pack, looks for its manifest, or sends that. */
export async function killS3(context: FaultContext): Promise<void> {
  const { archive, api } = context.deployment;
  if (!(archive instanceof S3Archive)) throw new Error('This fault needs an archive in S3');
  const [method, kind] =
    [
      ['PUT', 'pack'],
      ['GET', 'manifest'],
      ['PUT', 'manifest'],
    ][context.random(3)] ?? [];
  const runNumber = await publishRun(context);
  let killing: Promise<void> | undefined;
  archive.relay.onRequest(new RegExp(`^${method} .*/${runNumber}-.*${kind}`), () => {
    killing = archive.s3.server.stop('SIGKILL');
  });
  await askToArchive(api, runNumber);
  await until('the move to reach S3', () => killing !== undefined);
  await killing;
  await requireOrderlyOutage(context, runNumber);
  await archive.s3.server.start();
  await until('the archive to be back', async () => !(await archiveStatus(api)).isAway, 90_000, 250);
  await archiveRun(context, runNumber);
  await requireRightFiles(context, runNumber);
}

/** Moves a run to and fro while it is downloaded, reissued, withdrawn or purged, and kills a worker meanwhile. */
export async function raceArchiving(context: FaultContext): Promise<void> {
  const { deployment, ledger, random } = context;
  const { api } = deployment;
  const runNumber = await publishRun(context);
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
      requireThat([200, 202, 409].includes(status), `${act} in a race is done or refused, not answered with ${status}`);
      await sleep(delayMs);
    }
  };
  const downloading = async (): Promise<void> => {
    for (const file of [...files, ...files]) {
      const answer = await ledger.request(api, 'GET', `/v1/files/${file.id}/content`);
      requireThat(
        answer?.status === 410 || (answer !== undefined && ledger.reference.isRight(file, answer.body)),
        `${file.name} is served rightly while it moves`,
      );
      await sleep(50);
    }
  };
  const killing = sleep(killAfterMs).then(() =>
    deployment.restart(deployment.shape === 'embedded' ? 1 : anyWorker(context), 'SIGKILL'),
  );
  await Promise.all([acting(), downloading(), killing]);
}

/** Requires that every archived file is right, and that nothing of a purged run is left. */
export async function auditArchive(service: Service): Promise<void> {
  const {
    deployment: { api, archive },
    ledger,
  } = service;
  await untilMovesEnd(api);
  const { runs } = await api.expect(runPage, 'GET', '/v1/runs?archived=true&state=published&limit=1000');
  for (const { runNumber } of runs) await requireRightFiles(service, runNumber);
  const objects = await archive.objectNames();
  requireThat(objects.length >= 2 * runs.length, 'each archived run has a pack and a manifest');
  for (const name of objects) {
    requireThat(/\.(pack|manifest\.json\.gz)$/.test(name), `${name}, half written, is not left in the archive`);
    requireThat(
      !ledger.purged.has(Number.parseInt(name.split('/')[1] ?? '', 10)),
      `${name}, of a purged run, is not left in the archive`,
    );
  }
}
