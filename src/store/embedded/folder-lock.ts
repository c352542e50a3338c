import { closeSync, existsSync, openSync, readlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tryLock, unlock } from 'fs-native-extensions';
import { ConfigurationError } from '../../support/errors.js';
import { readIfThere } from '../../support/files.js';

const RECORD_LENGTH = 256;

/** Processes can share a server only if they see the same process ids and the same loopback. */
function namespaceIdentity(): string {
  if (process.platform !== 'linux') return hostname();
  return [
    readIfThere('/proc/sys/kernel/random/boot_id')?.trim(),
    readlinkSync('/proc/self/ns/pid'),
    readlinkSync('/proc/self/ns/net'),
  ].join(' ');
}

/** A folder that is in use from another container or machine. */
export class FolderInUse extends ConfigurationError {}

/**
 * Takes a share in the data folder, and gives the descriptor that holds it. The lock is the kernel's, so it holds across
 * namespaces and ends with its last holder. The server inherits the descriptor, and so keeps others out even as an orphan.
 */
export async function shareFolder(dataFolder: string): Promise<number> {
  const [turn, share] = [
    openSync(path.join(dataFolder, 'turn.lock'), 'a+'),
    openSync(path.join(dataFolder, 'in-use.lock'), 'a+'),
  ];
  const record = path.join(dataFolder, 'in-use.txt');
  try {
    while (!tryLock(turn)) await sleep(10);
    const isOurs = readIfThere(record)?.trim() === namespaceIdentity();
    if (!isOurs && !tryLock(share)) {
      throw new FolderInUse(
        `The data folder ${dataFolder} is in use from another container or machine, and two embedded servers would destroy it. Stop the other, or give both a DATABASE_URL.`,
      );
    }
    if (!isOurs) {
      // The record is overwritten in place, and is always the same length, so it needs no room on a full disk.
      writeFileSync(record, namespaceIdentity().padEnd(RECORD_LENGTH), { flag: existsSync(record) ? 'r+' : 'w' });
      unlock(share);
    }
    if (!tryLock(share, { shared: true })) throw new Error(`${dataFolder} cannot be locked.`);
    return share;
  } catch (error) {
    closeSync(share);
    throw error;
  } finally {
    closeSync(turn);
  }
}
