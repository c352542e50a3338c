import { existsSync } from 'node:fs';
import { codeOf } from './errors.js';
import { readIfThere } from './files.js';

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
