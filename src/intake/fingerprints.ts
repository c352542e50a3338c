import { fstatSync } from 'node:fs';
import { RUN_PARTS } from '../domain/run.js';
import type { SentAs } from '../inputs/bundle/names.js';
import type { SentFile } from '../inputs/bundle/sources.js';
import type { HashedFile } from '../inputs/source.js';
import type { SentInputs } from '../resources/provenance.js';
import type { Fingerprints } from '../store/runs/insert-run.js';
import { sha256Of } from '../support/digest.js';

export type SentFiles = readonly (SentFile & HashedFile)[];

/** The digests by which a run that is sent again is known. */
export function fingerprintsOf(files: SentFiles): Fingerprints {
  const digestsOf = (as: SentAs): string[] =>
    files
      .filter((file) => file.as === as)
      .map(({ sha256 }) => sha256)
      .sort();
  const standing = digestsOf('standing');
  return {
    // A run that release 1.0 stored is known by this.
    fingerprint: sha256Of([...RUN_PARTS.map((part) => `${part}=${digestsOf(part)}`), ...digestsOf('bundle')].join()),
    standingFingerprint: standing.length > 0 ? sha256Of(standing.join()) : null,
  };
}

/** A file that is not read comes as an empty one, and may not be open. */
export const inputOf = ({ name, fd, sha256 }: HashedFile): SentInputs[number] => ({
  name,
  bytes: sha256 === sha256Of('') ? 0 : fstatSync(fd).size,
  sha256,
});
