import { closeSync, existsSync, lstatSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { isAlive } from '../../support/processes.js';
import { shareFolder } from './folder-lock.js';
import { stopServer } from './server.js';

const NAME = /^svaa-throw-away-(\d+)-/;

export async function discardFolder(folder: string): Promise<void> {
  if (existsSync(folder)) await stopServer(folder, 'SIGQUIT');
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

/** Makes a data folder for one command. Any that this user's killed commands have left are cleared first. */
export async function throwAwayFolder(): Promise<string> {
  for (const name of readdirSync(tmpdir()).filter((each) => NAME.test(each))) {
    const folder = path.join(tmpdir(), name);
    const found = lstatSync(folder, { throwIfNoEntry: false });
    const isOrphan = found?.isDirectory() && found.uid === process.getuid?.() && !isAlive(Number(NAME.exec(name)?.[1]));
    // Another command may be clearing it too, or using it from another container.
    const share = isOrphan ? await shareFolder(folder).catch(() => undefined) : undefined;
    if (share !== undefined)
      await discardFolder(folder)
        .catch(() => {})
        .finally(() => closeSync(share));
  }
  return mkdtempSync(path.join(tmpdir(), `svaa-throw-away-${process.pid}-`));
}
