import { execFile } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { type Account, claimFolder } from '../../src/store/embedded/account.js';
import { reservePort } from './ports.js';
import { Child, until } from './svaa-process.js';

const POSTGRES_VERSIONS = '/usr/lib/postgresql';

/** A real server, on loopback, that can be stopped and started again on the same port. */
export class Server {
  #child: Child | undefined;

  constructor(
    readonly url: string,
    private readonly launch: () => Child,
    private readonly ready: RegExp,
  ) {}

  async start(): Promise<this> {
    await until(`the server at ${this.url}`, () => {
      // Straight after a kill, the old server's children may still hold its memory, and the new one gives up.
      if (!this.#child?.isRunning) this.#child = this.launch();
      return this.ready.test(this.#child.stdout + this.#child.stderr);
    });
    return this;
  }

  async stop(signal: NodeJS.Signals = 'SIGINT'): Promise<void> {
    await this.#child?.stop(signal);
  }

  signal(signal: NodeJS.Signals): void {
    this.#child?.process.kill(signal);
  }
}

/** This Redis keeps nothing, so it always restarts empty. */
export async function startRedis(...flags: string[]): Promise<Server> {
  const port = await reservePort();
  const launch = (): Child =>
    new Child('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', '', ...flags]);
  return new Server(`redis://127.0.0.1:${port}`, launch, /Ready to accept/).start();
}

export function postgresTool(name: string): string {
  const newest = Math.max(...readdirSync(POSTGRES_VERSIONS).map(Number));
  return path.join(POSTGRES_VERSIONS, String(newest), 'bin', name);
}

export const runPostgresTool = (
  name: string,
  args: readonly string[],
  options: Account & { cwd?: string } = {},
): Promise<unknown> => promisify(execFile)(postgresTool(name), args, options);

/** Makes the folder, and gives the options that run a program as its owner. */
function ownFolder(folder: string): Account & { cwd: string } {
  mkdirSync(folder);
  return { ...claimFolder(folder), cwd: folder };
}

async function servePostgres(options: Account & { cwd: string }, settings: readonly string[]): Promise<Server> {
  const port = await reservePort();
  const args = [
    '-D',
    options.cwd,
    '-h',
    '127.0.0.1',
    '-p',
    String(port),
    '-k',
    '',
    ...settings.flatMap((each) => ['-c', each]),
  ];
  const launch = (): Child => new Child(postgresTool('postgres'), args, {}, options);
  return new Server(`postgresql://svaa@127.0.0.1:${port}/postgres`, launch, /ready to accept/).start();
}

/** `folder` must be one that any user can reach. */
export async function startPostgres(folder: string, ...settings: string[]): Promise<Server> {
  const options = ownFolder(folder);
  await runPostgresTool(
    'initdb',
    ['-D', folder, '-U', 'svaa', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync'],
    options,
  );
  return servePostgres(options, settings);
}

export async function startStandby(folder: string, primary: Server, ...settings: string[]): Promise<Server> {
  const options = ownFolder(folder);
  chmodSync(folder, 0o700);
  await runPostgresTool('pg_basebackup', ['-d', primary.url, '-D', folder, '-R', '-c', 'fast', '--no-sync'], options);
  return servePostgres(options, settings);
}

/** PgBouncer gets Debian's own settings, but for where it listens and who may connect. */
export async function startPgBouncer(
  folder: string,
  postgresUrl: string,
  mode: 'session' | 'transaction',
): Promise<Server> {
  const [options, port] = [ownFolder(folder), await reservePort()];
  writeFileSync(path.join(folder, 'users.txt'), '"svaa" ""\n');
  writeFileSync(
    path.join(folder, 'pgbouncer.ini'),
    `[databases]\n* = host=127.0.0.1 port=${new URL(postgresUrl).port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = trust\nauth_file = users.txt\npool_mode = ${mode}\n`,
  );
  const launch = (): Child => new Child('/usr/sbin/pgbouncer', ['pgbouncer.ini'], {}, options);
  return new Server(withPort(postgresUrl, port), launch, /process up/).start();
}

export const withPort = (url: string, port: number): string => url.replace(/:\d+(\/|$)/, `:${port}$1`);
