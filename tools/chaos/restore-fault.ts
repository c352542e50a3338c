import { cp, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { succeeded } from '../harness/api-client.js';
import { query } from '../harness/scratch.js';
import { runPostgresTool } from '../harness/servers.js';
import { until } from '../harness/svaa-process.js';
import { archiveRun, untilMovesEnd } from './archive-faults.js';
import type { Deployment } from './deployment.js';
import { type FaultContext, publishRun, requireThat, untilQuiet } from './fault-context.js';

type Restore = () => Promise<void>;

/** This follows the manual for the embedded database, whose folder is copied while it is stopped. */
async function backUpFolder(deployment: Deployment): Promise<Restore> {
  const [cluster, backup] = [path.join(deployment.folder, 'postgres'), path.join(deployment.folder, 'backup')];
  await deployment.whileStopped(() => cp(cluster, backup, { recursive: true }));
  return () =>
    deployment.whileStopped(async () => {
      await rm(cluster, { recursive: true });
      await rename(backup, cluster);
    });
}

/** This follows the manual for an external database, but gives the new database the old one's name. */
async function backUpByDump(deployment: Deployment): Promise<Restore> {
  const [url, dump] = [deployment.databaseUrl, path.join(deployment.folder, 'svaa.dump')];
  await runPostgresTool('pg_dump', ['--format=custom', '--exclude-schema=bullmq', `--file=${dump}`, url]);
  return () =>
    deployment.whileStopped(async () => {
      for (const statement of ['DROP DATABASE postgres WITH (FORCE)', 'CREATE DATABASE postgres TEMPLATE template0'])
        await query(url.replace(/postgres$/, 'template1'), statement);
      await runPostgresTool('pg_restore', ['--exit-on-error', '--no-owner', `--dbname=${url}`, dump]);
    });
}

/** Loses a run that every poller has had, sends it again, and may withdraw it. The pollers run throughout. */
export async function restoreBackup(context: FaultContext): Promise<void> {
  const { deployment, ledger, random, haveAllFetched } = context;
  const { api } = deployment;
  const [isArchivedBeforeLoss, isWithdrawn] = [random(2) === 0, random(2) === 0];
  await context.stopSubmitting();
  await untilQuiet(api);
  await untilMovesEnd(api);
  const restore = await (deployment.servers ? backUpByDump : backUpFolder)(deployment);

  const runNumber = await publishRun(context);
  const lostFiles = await api.filesOf(runNumber);
  await until('every poller to have the run', () => haveAllFetched(lostFiles));
  if (isArchivedBeforeLoss) await archiveRun(context, runNumber);
  for (const { id } of lostFiles) ledger.lostFileIds.add(id);
  await restore();
  requireThat((await api.call('GET', `/v1/runs/${runNumber}`)).status === 404, 'the restore has lost the run');

  // The manual says to wait until the clock, which file ids follow, has passed those that were lost. This stands for that wait.
  const lastId = Math.max(...lostFiles.map(({ id }) => Number(id)));
  await query(deployment.databaseUrl, `UPDATE counters SET value = $1 WHERE name = 'file_id'`, [lastId]);
  await succeeded(api.sendRun(ledger.reference.bundle(runNumber), '?hold=false'));
  await api.settled(runNumber);
  if (!isWithdrawn) return;
  ledger.handled.add(runNumber);
  await succeeded(api.call('POST', `/v1/runs/${runNumber}/withdraw`));
}
