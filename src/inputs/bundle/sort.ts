import { RUN_PARTS } from '../../domain/run.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { printable } from '../../support/wording.js';
import { type Diagnostics, reportRivalFile, wholeFile } from '../diagnostics.js';
import type { Member } from '../packed/member.js';
import { Unpacker } from '../packed/unpack.js';
import { exportIn } from './identify.js';
import {
  canBeRead,
  endingOf,
  isGroupPart,
  isHidden,
  isNamedAsPublished,
  partOf,
  type SentAs,
  tableOfName,
} from './names.js';

export interface Sorted<File> {
  readonly member: File;
  readonly as: Exclude<SentAs, 'bundle'>;
}

/** Of the files that give one table, it chooses those to read: all, if they are exports of takes or factors, or else one. */
function choose<File extends Member>(
  table: string,
  rivals: readonly { member: File; isExport: boolean }[],
  diagnostics: Diagnostics,
): File[] {
  const readable = rivals.filter(({ member, isExport }) => isExport || canBeRead(member.name));
  if (isGroupPart(table) && readable.length > 0 && readable.every(({ isExport }) => isExport))
    return readable.map(({ member }) => member);
  const plain = readable.filter(
    ({ member }) => endingOf(member.name) === (partOf(member.name) === 'run' ? '.json' : '.csv'),
  );
  const [chosen, ...others] = plain.length > 0 && !readable.some(({ isExport }) => isExport) ? plain : readable;
  if (chosen) {
    for (const { member } of others) reportRivalFile(member.name, chosen.member.name, diagnostics);
    return [chosen.member];
  }
  for (const { member } of rivals) {
    const advice =
      partOf(member.name) === 'run' ? 'name it run.json' : 'save it as CSV, and name it .csv, .tsv or .txt';
    diagnostics.fault(
      wholeFile(member.name),
      'not-text',
      `the file has the name of a table, but its ending cannot be read; ${advice}`,
    );
  }
  return [];
}

/** Says what each of a bundle's files is. None is passed over in silence, but for hidden ones. */
export async function sortMembers<File extends Member>(
  members: readonly File[],
  unpacker: Unpacker,
  diagnostics: Diagnostics,
): Promise<Sorted<File>[]> {
  const visible = sortedBy(
    members.filter(({ name }) => !isHidden(name)),
    ({ name }) => name,
  );
  const given = [];
  for (const member of visible.filter(({ name }) => !name.includes('/'))) {
    const byContent = await exportIn(member, unpacker);
    // If it were passed over, an earlier export's takes or factors would be used in its place.
    if (!byContent && isNamedAsPublished(member.name))
      diagnostics.fault(
        wholeFile(member.name),
        'unreadable-archive',
        "the file has the name of Elexon's takes or factors, but is damaged or holds neither; get it again, or take it out",
      );
    given.push({ member, isExport: byContent !== undefined, table: byContent ?? tableOfName(member.name) });
  }
  const roles = new Map<File, Sorted<File>['as']>();
  for (const [table, rivals] of groupBy(given, (each) => each.table)) {
    for (const member of table ? choose(table, rivals, diagnostics) : [])
      roles.set(member, RUN_PARTS.find((part) => part === table) ?? 'standing');
  }
  return visible.map((member) => ({ member, as: roles.get(member) ?? 'unread' }));
}

/** Sorts files that are on disk, and keeps nothing that it unpacked to do so. */
export function sortLooseMembers<File extends Member>(
  members: readonly File[],
  diagnostics: Diagnostics,
): Promise<Sorted<File>[]> {
  const unpacker = new Unpacker();
  return sortMembers(members, unpacker, diagnostics).finally(() => unpacker.close());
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
