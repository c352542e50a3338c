import { createHash } from 'node:crypto';
import { Problem } from '../domain/problems.js';
import { type CheckedFile, checkFile } from '../flows/checking/check-file.js';
import { layoutCorrectionsSchema } from '../flows/layout-file.js';
import type { FlowFile } from '../resources/files.js';
import { describeContent, type StoredContent, storedBytes } from '../store/content.js';
import type { Database } from '../store/database.js';

export type OnDamage = (file: FlowFile, message: string) => void;

const NOT_AS_MADE = 'the stored content does not match its SHA-256';

async function* hashed(
  db: Database,
  file: FlowFile,
  stored: StoredContent,
  onDamage: OnDamage,
): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  try {
    for await (const piece of storedBytes(db, file, stored)) {
      hash.update(piece);
      yield piece;
    }
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
  }
  if (hash.digest('hex') !== file.sha256) onDamage(file, NOT_AS_MADE);
}

/** Reads stored files back as a recipient would. Damaged content is reported and read all the same, to show what it changes. */
export class ReadBack {
  readonly #bodiesRead = new Set<string>();

  constructor(
    private readonly db: Database,
    private readonly onDamage: OnDamage,
  ) {}

  /** Undefined for a file whose figures are those of one read before, as with D0399: its digest alone is checked. */
  async check(file: FlowFile): Promise<CheckedFile | undefined> {
    const stored = await describeContent(this.db, file);
    const bytes = hashed(this.db, file, stored, this.onDamage);
    const sharedBody = file.flow === 'D0399' ? stored.sectionDigests.slice(1).join() : undefined;
    if (sharedBody && this.#bodiesRead.has(sharedBody)) {
      while (!(await bytes.next()).done);
      return undefined;
    }
    if (sharedBody) this.#bodiesRead.add(sharedBody);
    return checkFile(file.name, bytes, layoutCorrectionsSchema.parse(stored.layouts));
  }
}
