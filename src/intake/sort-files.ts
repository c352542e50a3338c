import type { SentAs } from '../inputs/bundle/names.js';
import { sortLooseMembers } from '../inputs/bundle/sort.js';
import { Diagnostics } from '../inputs/diagnostics.js';
import { memberOnDisk } from '../inputs/packed/member.js';
import type { HashedFile } from '../inputs/source.js';
import type { Checked } from '../resources/faults.js';

/** Tells a bundle's files apart as `svaa submit` does, for a sender that cannot, such as a browser. */
export async function sortFiles(files: readonly HashedFile[]): Promise<Checked<(HashedFile & { as: SentAs })[]>> {
  const diagnostics = new Diagnostics();
  const members = files.map((file) => ({ ...memberOnDisk(file), file }));
  const sorted = await sortLooseMembers(members, diagnostics);
  return diagnostics.conclude(sorted.map(({ member, as }) => ({ ...member.file, as })));
}
