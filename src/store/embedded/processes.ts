import { statSync } from 'node:fs';
import path from 'node:path';
import { readIfThere } from '../../support/files.js';
import { isAlive } from '../../support/processes.js';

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

/** Gives what the server's own lock file says of it. */
export function postmasterOf(folder: string): Postmaster | undefined {
  const lines = readIfThere(lockFileOf(folder))?.split('\n');
  if (!lines) return undefined;
  const pid = Number(lines[0]);
  const ready = lines[7]?.trim() === 'ready' ? 'ready' : 'busy';
  return { pid, port: Number(lines[3]), status: servesFolder(pid, folder) ? ready : 'dead' };
}
