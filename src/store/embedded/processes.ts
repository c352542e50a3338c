import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { codeOf } from '../../domain/wording.js';

export function readIfThere(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }
}

/** A killed process that nothing has reaped, as in a container without an init, is not alive. */
export function isAlive(pid: number): boolean {
  if (!(pid > 0)) return false;
  if (existsSync('/proc/self/stat')) return /\) [^ZX] /.test(readIfThere(`/proc/${pid}/stat`) ?? '');
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** The pid may have been given to another process since, or the folder may be a copy of one that is in use. */
function servesFolder(pid: number, folder: string): boolean {
  if (!isAlive(pid) || !(readIfThere(`/proc/${pid}/comm`) ?? 'postgres').startsWith('postgres')) return false;
  try {
    const [its, ours] = [statSync(`/proc/${pid}/cwd`), statSync(folder)];
    return its.ino === ours.ino && its.dev === ours.dev;
  } catch {
    return true;
  }
}

export interface Postmaster {
  readonly pid: number;
  readonly port: number;
  readonly status: 'dead' | 'busy' | 'ready';
}

export const lockFileOf = (folder: string): string => path.join(folder, 'postmaster.pid');

/** What the server's own lock file says of it. */
export function postmasterOf(folder: string): Postmaster | undefined {
  const lines = readIfThere(lockFileOf(folder))?.split('\n');
  if (!lines) return undefined;
  const pid = Number(lines[0]);
  const ready = lines[7]?.trim() === 'ready' ? 'ready' : 'busy';
  return { pid, port: Number(lines[3]), status: servesFolder(pid, folder) ? ready : 'dead' };
}
