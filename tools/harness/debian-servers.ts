import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { claimFolder } from '../../src/store/embedded/account.js';
import { freePort } from '../../src/store/embedded/cluster.js';
import { Child, until } from './svaa-process.js';

const POSTGRES_VERSIONS = '/usr/lib/postgresql';

/** A server from Debian's packages, on loopback, that can be stopped and started again on the same port. */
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

/** It keeps nothing, so it always restarts empty. */
export async function startRedis(): Promise<Server> {
  const port = await freePort();
  const launch = (): Child => new Child('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', '']);
  return new Server(`redis://127.0.0.1:${port}`, launch, /Ready to accept/).start();
}

export function postgresTool(name: string): string {
  const newest = Math.max(...readdirSync(POSTGRES_VERSIONS).map(Number));
  return path.join(POSTGRES_VERSIONS, String(newest), 'bin', name);
}

/** `folder` must be one that any user can reach. */
export async function startPostgres(folder: string): Promise<Server> {
  mkdirSync(folder);
  const options = { ...claimFolder(folder), cwd: folder };
  const port = await freePort();
  execFileSync(
    postgresTool('initdb'),
    ['-D', folder, '-U', 'svaa', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync'],
    options,
  );
  const launch = (): Child =>
    new Child(postgresTool('postgres'), ['-D', folder, '-h', '127.0.0.1', '-p', String(port), '-k', ''], {}, options);
  return new Server(`postgresql://svaa@127.0.0.1:${port}/postgres`, launch, /ready to accept/).start();
}
