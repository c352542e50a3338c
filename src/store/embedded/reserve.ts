import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rm, statfs, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { MIB } from '../../support/bytes.js';

const RESERVE_BYTES = 64 * MIB;

/**
 * On a full disk, Postgres needs room even to remove a run. This file holds some back, for an operator to delete.
 * It is made again only when there is plenty.
 */
export async function keepReserve(dataFolder: string): Promise<void> {
  const file = path.join(dataFolder, 'reserve');
  const { bavail, bsize } = await statfs(dataFolder);
  if (existsSync(file) || bavail * bsize < 3 * RESERVE_BYTES) return;
  // The bytes are random, so that no file system can compress them away.
  await writeFile(file, Array(RESERVE_BYTES / MIB).fill(randomBytes(MIB))).catch(() => rm(file, { force: true }));
}
