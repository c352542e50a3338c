import type { SentAs } from '../inputs/bundle/names.js';
import { sortMembers } from '../inputs/bundle/sort.js';
import { Diagnostics } from '../inputs/diagnostics.js';
import { memberOnDisk } from '../inputs/packed/member.js';
import type { HashedFile } from '../inputs/source.js';
import { Spool } from '../inputs/spool.js';
import type { Checked } from '../resources/faults.js';

/** Tells a bundle's files apart as `svaa submit` does, for a sender that cannot, such as a browser. */
export async function sortFiles(files: readonly HashedFile[]): Promise<Checked<(HashedFile & { as: SentAs })[]>> {
  const [spool, diagnostics] = [new Spool(), new Diagnostics()];
  const members = files.map((file) => ({ ...memberOnDisk(file), file }));
  const sorted = await sortMembers(members, spool, diagnostics).finally(() => spool.close());
  return diagnostics.conclude(sorted.map(({ member, as }) => ({ ...member.file, as })));
}
