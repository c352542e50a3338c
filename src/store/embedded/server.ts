import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationError, messageOf } from '../../support/errors.js';
import { readIfThere } from '../../support/files.js';
import { isAlive } from '../../support/processes.js';
import { claimFolder, pathForServer } from './account.js';
import { binariesFor } from './binaries.js';
import { accessTo, ensureCluster, freePort, isFree, saveAccess } from './cluster.js';
import { FolderInUse, shareFolder } from './folder-lock.js';
import { lockFileOf, postmasterOf } from './processes.js';
import { keepReserve } from './reserve.js';

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  max_connections: 200,
  max_wal_size: '2GB',
  wal_buffers: '16MB',
  // Filling each new WAL file with zeros first would double what a run writes to it. It has no bearing on durability.
  wal_init_zero: 'off',
  log_checkpoints: 'off',
  log_min_error_statement: 'panic',
};
const MOST_FAILED_STARTS = 20;
const START_TIMEOUT_MS = 120_000;
const STOP_TIMEOUT_MS = 30_000;
const WATCH_MS = 1000;

const clusterIn = (dataFolder: string): string => path.join(dataFolder, 'postgres');
const logIn = (dataFolder: string): string => path.join(dataFolder, 'postgres.log');
const usersIn = (dataFolder: string): string => path.join(dataFolder, 'users');

/** Counts how many live processes use the server. Each has a file that is named after its pid. */
function userCount(dataFolder: string): number {
  const names = readdirSync(usersIn(dataFolder));
  const dead = names.filter((name) => !isAlive(Number.parseInt(name, 10)));
  for (const name of dead) rmSync(path.join(usersIn(dataFolder), name), { force: true });
  return names.length - dead.length;
}

/** `SIGINT` checkpoints first; `SIGQUIT` is for a server whose data is about to be thrown away. */
export async function stopServer(dataFolder: string, signal: 'SIGINT' | 'SIGQUIT'): Promise<void> {
  const server = postmasterOf(clusterIn(dataFolder));
  if (!server || server.status === 'dead') return;
  process.kill(server.pid, signal);
  for (const deadline = Date.now() + STOP_TIMEOUT_MS; isAlive(server.pid) && Date.now() < deadline; ) await sleep(10);
}

/**
 * The Postgres server in a data folder. Any number of processes may share it: each starts it whenever it is not
 * running, Postgres's own lock file lets only one succeed, and the last to leave stops it.
 */
export class EmbeddedPostgres {
  readonly #cluster: string;
  readonly #userFile: string;
  readonly #leaving = new AbortController();
  #watching: Promise<void> | undefined;
  #share: number | undefined;

  private constructor(
    private readonly dataFolder: string,
    private readonly durable: boolean,
    private readonly fixedPort: number | undefined,
  ) {
    this.#cluster = clusterIn(dataFolder);
    this.#userFile = path.join(usersIn(dataFolder), `${process.pid}-${randomUUID()}`);
  }

  /** Without a `fixedPort`, the server keeps the port that it last had, and takes another if that is in use. */
  static async join(
    dataFolder: string,
    durable: boolean,
    onTrouble: (error: unknown) => void,
    fixedPort?: number,
  ): Promise<EmbeddedPostgres> {
    const server = new EmbeddedPostgres(path.resolve(dataFolder), durable, fixedPort);
    try {
      mkdirSync(usersIn(server.dataFolder), { recursive: true, mode: 0o700 });
      // The lock comes first, since the process ids in the folder mean nothing from another namespace.
      server.#share = await shareFolder(server.dataFolder);
      writeFileSync(server.#userFile, '');
    } catch (error) {
      if (error instanceof FolderInUse) throw error;
      throw new ConfigurationError(
        `The data folder cannot be written (${messageOf(error)}). Set SVAA_DATA_DIR to one that can.`,
      );
    }
    try {
      await ensureCluster(server.#cluster, durable);
      await server.#takeFixedPort();
      await server.#ensureRunning(fixedPort === undefined);
    } catch (error) {
      await server.leave();
      throw error;
    }
    if (durable) await keepReserve(server.dataFolder);
    server.#watching = server.#watch(onTrouble);
    return server;
  }

  get url(): string {
    const { port, password } = accessTo(this.#cluster);
    return `postgresql://svaa:${password}@127.0.0.1:${postmasterOf(this.#cluster)?.port || port}/postgres`;
  }

  async #ensureRunning(mayChangePort: boolean): Promise<void> {
    const deadline = Date.now() + START_TIMEOUT_MS;
    let failedStarts = 0;
    let starting = false;
    for (let server = postmasterOf(this.#cluster); server?.status !== 'ready'; server = postmasterOf(this.#cluster)) {
      if (failedStarts >= MOST_FAILED_STARTS || Date.now() > deadline) {
        const lastLines = readIfThere(logIn(this.dataFolder))?.trim().split('\n').slice(-3).join('\n');
        throw new Error(`The embedded Postgres did not start. ${logIn(this.dataFolder)} ends:\n${lastLines}`);
      }
      if (!starting && server?.status !== 'busy') {
        if (this.#leaving.signal.aborted) return;
        // Postgres clears away a stale lock file itself, unless it takes the pid in it for a live server.
        if (server && failedStarts > 0) rmSync(lockFileOf(this.#cluster), { force: true });
        else if (mayChangePort && failedStarts > 1) await this.#leaveTakenPort();
        starting = true;
        void this.#spawn().then(async () => {
          await sleep(50 + Math.random() * 300);
          failedStarts++;
          starting = false;
        });
      }
      await sleep(10);
    }
  }

  async #takeFixedPort(): Promise<void> {
    const port = this.fixedPort;
    if (port === undefined) return;
    // The port is tried first: another process may be starting this very server, which writes its lock file before it listens.
    const isPortFree = await isFree(port);
    const server = postmasterOf(this.#cluster);
    const isRunning = server !== undefined && server.status !== 'dead';
    if (isRunning && server.port > 0 && server.port !== port)
      throw new ConfigurationError(
        `SVAA_DB_PORT: the embedded Postgres is running on port ${server.port}. Stop every process that uses its folder first.`,
      );
    if (!isRunning && !isPortFree)
      throw new ConfigurationError(`SVAA_DB_PORT: port ${port} is in use, or is not allowed.`);
    const access = accessTo(this.#cluster);
    if (access.port !== port) saveAccess(this.#cluster, { ...access, port });
  }

  async #leaveTakenPort(): Promise<void> {
    const access = accessTo(this.#cluster);
    if (!(await isFree(access.port))) saveAccess(this.#cluster, { ...access, port: await freePort() });
  }

  /** Resolves when the server exits. */
  #spawn(): Promise<unknown> {
    const account = claimFolder(this.#cluster);
    const settings = Object.entries({ ...SETTINGS, port: accessTo(this.#cluster).port }).flatMap(([name, value]) => [
      '-c',
      `${name}=${value}`,
    ]);
    const command = path.join(binariesFor(account), 'postgres');
    const log = openSync(logIn(this.dataFolder), 'a');
    // The server is detached, so that Ctrl-C reaches this process alone, which still needs the server to finish its work.
    const child = spawn(command, ['-D', pathForServer(this.#cluster, account), ...settings], {
      ...account,
      cwd: this.#cluster,
      env: {},
      detached: true,
      stdio: ['ignore', log, log, this.#share ?? 'ignore'],
    });
    closeSync(log);
    child.unref();
    return new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
  }

  async #watch(onTrouble: (error: unknown) => void): Promise<void> {
    const { signal } = this.#leaving;
    while (await sleep(WATCH_MS, true, { signal }).catch(() => false))
      await this.#ensureRunning(false).catch(onTrouble);
  }

  async leave(): Promise<void> {
    this.#leaving.abort();
    await this.#watching;
    rmSync(this.#userFile, { force: true });
    if (userCount(this.dataFolder) === 0) await stopServer(this.dataFolder, this.durable ? 'SIGINT' : 'SIGQUIT');
    if (this.#share !== undefined) closeSync(this.#share);
    this.#share = undefined;
  }
}
