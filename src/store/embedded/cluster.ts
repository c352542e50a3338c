import { execFile } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { promisify } from 'node:util';
import { z } from 'zod';
import { messageOf } from '../../support/errors.js';
import { isAlive } from '../../support/processes.js';
import { claimFolder, pathForServer } from './account.js';
import { binariesFor } from './binaries.js';

const ACCESS_FILE = 'svaa.json';
const access = z.object({ port: z.int(), password: z.string() });
export type Access = z.infer<typeof access>;

export const accessTo = (folder: string): Access =>
  access.parse(JSON.parse(readFileSync(path.join(folder, ACCESS_FILE), 'utf8')));

export async function isFree(port: number): Promise<boolean> {
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
    await once(server.close(), 'close');
    return true;
  } catch {
    return false;
  }
}

/** The port is below those that the system hands out, so that it is still free after a restart. */
export async function freePort(): Promise<number> {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(20_000, 32_000);
    if (await isFree(port)) return port;
  }
  throw new Error('No port on 127.0.0.1 is free for the embedded Postgres');
}

export function saveAccess(folder: string, details: Access): void {
  const draft = path.join(folder, `${ACCESS_FILE}.${process.pid}`);
  // The folder is private, and its owner may not be the account that writes this.
  writeFileSync(draft, JSON.stringify(details), { mode: 0o644, flush: true });
  renameSync(draft, path.join(folder, ACCESS_FILE));
}

async function initialise(folder: string, durable: boolean): Promise<void> {
  const account = claimFolder(folder);
  const binaries = binariesFor(account);
  const run = (name: string, args: string[], input = ''): Promise<unknown> => {
    const running = promisify(execFile)(path.join(binaries, name), args, { ...account, cwd: folder, env: {} });
    running.child.stdin?.on('error', () => {}).end(input);
    return running;
  };
  const data = ['-D', pathForServer(folder, account)];
  const password = randomBytes(24).toString('hex');
  await run('initdb', [
    ...data,
    '--username=svaa',
    '--auth=trust',
    '--encoding=UTF8',
    '--locale=C',
    ...(durable ? [] : ['--no-sync']),
  ]);
  await run(
    'postgres',
    ['--single', ...data, '-c', 'exit_on_error=on', 'postgres'],
    `ALTER ROLE svaa PASSWORD '${password}'\n`,
  );
  writeFileSync(path.join(folder, 'pg_hba.conf'), 'host all,replication svaa 127.0.0.1/32 scram-sha-256\n', {
    flush: true,
  });
  saveAccess(folder, { port: await freePort(), password });
}

/** The cluster is made under another name and then renamed, so that no crash or rival can leave half of one. */
export async function ensureCluster(folder: string, durable: boolean): Promise<void> {
  const parent = path.dirname(folder);
  for (const name of readdirSync(parent)) {
    const maker = /^postgres\.draft-(\d+)-/.exec(name)?.[1];
    try {
      if (maker && !isAlive(Number(maker))) rmSync(path.join(parent, name), { recursive: true, force: true });
    } catch {
      // Its initdb is still writing. The next start removes it.
    }
  }
  if (existsSync(folder)) return;
  const draft = mkdtempSync(`${folder}.draft-${process.pid}-`);
  try {
    await initialise(draft, durable);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    // Its last line speaks of removing a folder, which is only the draft.
    const reason = /(?:FATAL|error): +(.*)/.exec(messageOf(error))?.[1] ?? messageOf(error);
    if (!existsSync(folder)) throw new Error(`The embedded database could not be made in ${parent}: ${reason}`);
  }
}
