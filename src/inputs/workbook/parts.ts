// A workbook is a zip whose parts may have any names. They are found through its relationship files.

import { posix } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import type { Member } from '../packed/member.js';
import { readWholeXml } from './xml.js';

export interface Relationship {
  readonly id: string | undefined;
  /** The last word of its type, such as `worksheet` or `styles`. */
  readonly kind: string;
  readonly part: Member | undefined;
}

export const partAt = (members: readonly Member[], path: string): Member | undefined =>
  members.find(({ name }) => name.toLowerCase() === path.toLowerCase());

/** `owner` is the path of a part, or is empty for the package itself. */
export async function relationshipsOf(members: readonly Member[], owner: string): Promise<Relationship[]> {
  const folder = posix.dirname(owner);
  const relationships: Relationship[] = [];
  await readWholeXml(partAt(members, posix.join(folder, '_rels', `${posix.basename(owner)}.rels`)), {
    open(name, { Id, Type = '', Target = '' }) {
      if (name !== 'Relationship') return;
      const path = posix.resolve('/', folder, Target).slice(1);
      relationships.push({
        id: Id,
        kind: posix.basename(Type),
        part: partAt(members, path) ?? partAt(members, percentDecoded(path)),
      });
    },
  });
  return relationships;
}

/** The part that lists the sheets. It is undefined if the zip is not a workbook in XML. */
export async function mainPartOf(members: readonly Member[]): Promise<Member | undefined> {
  const main = (await relationshipsOf(members, '')).find(({ kind }) => kind === 'officeDocument')?.part;
  return main?.name.toLowerCase().endsWith('.xml') ? main : partAt(members, 'xl/workbook.xml');
}
