import { createHash } from 'node:crypto';
import { FLOWS } from '../catalogue.js';
import type { CheckedFile } from '../flows/checking/check-file.js';
import type { FileChecker } from '../flows/checking/shared-body.js';
import { asRecorded } from '../flows/layout-file.js';
import { Problem } from '../resources/problems.js';
import type { StoredContent } from '../store/delivery/verify.js';

export type OnDamage = (message: string) => void;

async function* hashed(stored: StoredContent, onDamage: OnDamage): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  try {
    for await (const piece of stored.bytes()) {
      hash.update(piece);
      yield piece;
    }
  } catch (error) {
    if (!(error instanceof Problem && error.code === 'content-damaged')) throw error;
  }
  if (hash.digest('hex') !== stored.file.sha256) onDamage('the stored content does not match its SHA-256');
}

/** Checks a stored file as a recipient would. Damaged content is reported and read all the same, to show what it changes. */
export async function readBack(stored: StoredContent, checker: FileChecker, onDamage: OnDamage): Promise<CheckedFile> {
  return checker.check(stored.file.name, hashed(stored, onDamage), asRecorded(FLOWS, stored.layouts));
}
