import { createHash } from 'node:crypto';
import { read } from 'node:fs';
import { promisify } from 'node:util';
import { RUN_PARTS } from '../domain/run.js';
import type { SentAs } from '../inputs/bundle/names.js';
import type { SentFile } from '../inputs/bundle/sources.js';
import type { Fingerprints } from '../store/runs/insert-run.js';
import { MIB } from '../support/bytes.js';
import { sha256Of } from '../support/digest.js';

const readAt = promisify(read);

async function digestOf({ fd }: SentFile, buffer: Buffer): Promise<string> {
  const hash = createHash('sha256');
  for (let position = 0, size = 1; size > 0; position += size) {
    size = (await readAt(fd, buffer, 0, buffer.length, position)).bytesRead;
    hash.update(buffer.subarray(0, size));
  }
  return hash.digest('hex');
}

/** What tells whether the very same bytes have been sent before. */
export async function fingerprintsOf(files: readonly SentFile[]): Promise<Fingerprints> {
  const buffer = Buffer.allocUnsafeSlow(MIB);
  const digests: { as: SentAs; sha256: string }[] = [];
  for (const file of files)
    if (file.as !== 'unread') digests.push({ as: file.as, sha256: await digestOf(file, buffer) });
  const digestsOf = (as: SentAs): string[] => digests.filter((each) => each.as === as).map(({ sha256 }) => sha256);
  const standing = digestsOf('standing').sort();
  return {
    // A run that the first release stored is known by this.
    fingerprint: sha256Of([...RUN_PARTS.map((part) => `${part}=${digestsOf(part)}`), ...digestsOf('bundle')].join()),
    standingFingerprint: standing.length > 0 ? sha256Of(standing.join()) : null,
  };
}
