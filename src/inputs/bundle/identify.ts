// Elexon's takes, factors and Industry Standing Data are told by their content, whatever their names.

import { KIB } from '../../support/bytes.js';
import { printable } from '../../support/wording.js';
import { firstBytes, type Member, packingOf, Unreadable } from '../packed/member.js';
import type { Unpacker } from '../packed/unpack.js';
import { runExportOf } from '../run/elexon.js';
import type { Source } from '../source.js';
import { type IsdFile, isdFileOf } from '../standing/isd.js';
import { type GroupPart, isGroupPart, isHidden, partOf } from './names.js';

const HEAD_BYTES = 16 * KIB;
/** A zip of exports has one among its first few files. Looking at every file of every zip could take hours. */
const MOST_FILES_TRIED = 10;

async function startOfText(member: Member, unpacker: Unpacker): Promise<Source> {
  const head = await firstBytes(unpacker.textOf(member), HEAD_BYTES);
  return { name: member.name, chunks: () => [head] };
}

/** The files of a zip that is not a workbook, named as `AGV_2025.zip/AGV_2025_01.csv`. It is undefined for any other file. */
export async function filesInZip(member: Member, unpacker: Unpacker): Promise<Member[] | undefined> {
  if ((await packingOf(member)) !== 'zip') return undefined;
  const { members, workbook } = await unpacker.openZip(member);
  if (workbook) return undefined;
  return members
    .filter(({ name }) => !isHidden(name))
    .map((each) => ({ ...each, name: `${member.name}/${printable(each.name)}` }));
}

/** What one of those files gives. A zip among them is never opened, so zips cannot nest without end. */
export async function exportInZippedFile(member: Member, unpacker: Unpacker): Promise<GroupPart | undefined> {
  return (await packingOf(member)) === 'zip' ? undefined : runExportOf(await startOfText(member, unpacker));
}

function unlessUnreadable(error: unknown): undefined {
  // If the file is wanted, the error is reported when it is unpacked.
  if (error instanceof Unreadable) return undefined;
  throw error;
}

async function identify(member: Member, unpacker: Unpacker): Promise<GroupPart | IsdFile | undefined> {
  if ((await packingOf(member)) === 'zip') {
    // A file that is named as the volumes or the disconnections is opened only if it is chosen to give them.
    const part = partOf(member.name);
    if ((part && !isGroupPart(part)) || !unpacker.mayOpenToIdentify(member)) return undefined;
  }
  const files = await filesInZip(member, unpacker);
  if (!files) {
    const head = await startOfText(member, unpacker);
    return isdFileOf(head) ?? runExportOf(head);
  }
  for (const file of files.slice(0, MOST_FILES_TRIED)) {
    const part = await exportInZippedFile(file, unpacker).catch(unlessUnreadable);
    if (part) return part;
  }
  return undefined;
}

/** What the file gives, if it is one of Elexon's exports or a zip of its takes or factors. */
export const exportIn = (member: Member, unpacker: Unpacker): Promise<GroupPart | IsdFile | undefined> =>
  identify(member, unpacker).catch(unlessUnreadable);
