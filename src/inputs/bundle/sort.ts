import type { RunPart } from '../../domain/run.js';
import { RUN_PARTS } from '../../domain/run.js';
import { KIB } from '../../support/bytes.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { printable } from '../../support/wording.js';
import type { Diagnostics } from '../diagnostics.js';
import { wholeFile } from '../diagnostics.js';
import type { Member } from '../packed/member.js';
import { firstBytes, Unreadable } from '../packed/member.js';
import { textOfMember } from '../packed/unpack.js';
import { runExportOf } from '../run/elexon.js';
import type { Spool } from '../spool.js';
import type { IsdFile } from '../standing/isd.js';
import { isdFileOf } from '../standing/isd.js';
import type { SentAs } from './names.js';
import { canBeRead, endingOf, isHidden, partOf, tableOfName } from './names.js';

const SNIFFED_BYTES = 16 * KIB;

export interface Sorted<File> {
  readonly member: File;
  readonly as: Exclude<SentAs, 'bundle'>;
}

/** Elexon's takes, factors and Industry Standing Data are told by their content, whatever their name. */
async function exportIn(member: Member, spool: Spool): Promise<RunPart | IsdFile | undefined> {
  const head = await firstBytes(textOfMember(member, spool), SNIFFED_BYTES).catch((error) => {
    // If the file is wanted, this is reported when it is unpacked.
    if (error instanceof Unreadable) return Buffer.alloc(0);
    throw error;
  });
  const source = { name: member.name, chunks: () => [head] };
  return isdFileOf(source) ?? runExportOf(source);
}

/** Of the files that give one table, the one to read. */
function choose<File extends Member>(
  rivals: readonly { member: File; isExport: boolean }[],
  diagnostics: Diagnostics,
): File | undefined {
  const readable = rivals.filter(({ member, isExport }) => isExport || canBeRead(member.name));
  const plain = readable.filter(
    ({ member }) => endingOf(member.name) === (partOf(member.name) === 'run' ? '.json' : '.csv'),
  );
  const [chosen, ...others] = plain.length > 0 && !readable.some(({ isExport }) => isExport) ? plain : readable;
  for (const { member } of others)
    diagnostics.fault(
      wholeFile(member.name),
      'conflicting-files',
      `${chosen?.member.name} gives the same table; keep one of them`,
    );
  for (const { member } of chosen ? [] : rivals) {
    const advice =
      partOf(member.name) === 'run' ? 'name it run.json' : 'save it as CSV, and name it .csv, .tsv or .txt';
    diagnostics.fault(
      wholeFile(member.name),
      'not-text',
      `the file has the name of a table, but its ending cannot be read; ${advice}`,
    );
  }
  return chosen?.member;
}

/** Says what each of a bundle's files is. None is passed over in silence, but for hidden ones. */
export async function sortMembers<File extends Member>(
  members: readonly File[],
  spool: Spool,
  diagnostics: Diagnostics,
): Promise<Sorted<File>[]> {
  const visible = sortedBy(
    members.filter(({ name }) => !isHidden(name)),
    ({ name }) => name,
  );
  const given = [];
  for (const member of visible.filter(({ name }) => !name.includes('/'))) {
    const byContent = await exportIn(member, spool);
    given.push({ member, isExport: byContent !== undefined, table: byContent ?? tableOfName(member.name) });
  }
  const roles = new Map<File, Sorted<File>['as']>();
  for (const [table, rivals] of groupBy(given, (each) => each.table)) {
    const member = table && choose(rivals, diagnostics);
    if (member) roles.set(member, RUN_PARTS.find((part) => part === table) ?? 'standing');
  }
  return visible.map((member) => ({ member, as: roles.get(member) ?? 'unread' }));
}

export function warnOfUnread(
  files: readonly { readonly name: string; readonly as: SentAs }[],
  diagnostics: Diagnostics,
): void {
  for (const { name } of files.filter((file) => file.as === 'unread')) {
    const rival = files.find(
      (file) => file.as !== 'unread' && tableOfName(name) && tableOfName(file.name) === tableOfName(name),
    );
    const reason = rival
      ? `${rival.name} is read in its place`
      : 'if it should be, correct its name or move it beside run.json';
    diagnostics.warn(wholeFile(printable(name)), 'ignored-file', `the file is not read; ${reason}`);
  }
}
