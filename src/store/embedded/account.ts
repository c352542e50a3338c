import { execFileSync } from 'node:child_process';
import { chmodSync, lchownSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';

/** The account that the server runs as. It is empty unless this process is root, since Postgres will not run as root. */
export interface Account {
  readonly uid?: number;
  readonly gid?: number;
}

const USUAL_NOBODY = 65_534;

function idOfNobody(flag: '-u' | '-g'): number {
  try {
    return Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8', stdio: 'pipe' }));
  } catch {
    return USUAL_NOBODY;
  }
}

/** Makes the folder the server's own. Root leaves another user's folder with that user, and gives its own to `nobody`. */
export function claimFolder(folder: string): Account {
  chmodSync(folder, 0o700);
  if (process.getuid?.() !== 0) return {};
  const owner = statSync(folder);
  if (owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  const [uid, gid] = [idOfNobody('-u'), idOfNobody('-g')];
  for (const name of [...readdirSync(folder, { recursive: true, encoding: 'utf8' }), '.'])
    lchownSync(path.join(folder, name), uid, gid);
  return { uid, gid };
}

/** Gives the path by which the server finds its folder. Another account is started inside it, and so needs no access to those above. */
export function pathForServer(folder: string, account: Account): string {
  return account.uid !== undefined && process.platform === 'linux' ? '/proc/self/cwd' : folder;
}
