import type { Checked } from '../../resources/faults.js';
import { printable } from '../../support/wording.js';
import { Diagnostics } from '../diagnostics.js';
import type { Member } from '../packed/member.js';
import { memberOnDisk, Unreadable } from '../packed/member.js';
import { orFault, packingOf, runAllowance, standingAllowance, unpacked } from '../packed/unpack.js';
import { isWorkbook } from '../packed/workbook.js';
import { membersOfZip } from '../packed/zip.js';
import type { OpenFile, RunFiles, Source } from '../source.js';
import { Spool } from '../spool.js';
import type { SentAs } from './names.js';
import { bundleFolderOf } from './names.js';
import type { Sorted } from './sort.js';
import { sortMembers, warnOfUnread } from './sort.js';

export interface SentFile extends OpenFile {
  readonly as: SentAs;
}

export interface BundleSources {
  readonly parts: RunFiles<Source>;
  readonly standing: readonly Source[];
}

async function sortedInZip(zip: OpenFile, spool: Spool, diagnostics: Diagnostics): Promise<Sorted<Member>[]> {
  const advice = 'a bundle is a folder or a zip, with each table in a file of its own beside run.json';
  if ((await packingOf(memberOnDisk(zip))) !== 'zip')
    throw new Unreadable(`the file is not a zip; ${advice}`, 'not-text');
  const members = await membersOfZip(zip);
  if (isWorkbook(members)) throw new Unreadable(`the file is a workbook; ${advice}`, 'not-text');
  const inner = bundleFolderOf(members.map(({ name }) => name));
  const named = members.map((member) => ({
    ...member,
    name: printable(member.name.slice(member.name.startsWith(inner) ? inner.length : 0)),
  }));
  return sortMembers(named, spool, diagnostics);
}

/** Unpacks what was sent. It is undefined if any file cannot be, since the others' faults might then only follow from that. */
export async function sourcesOf(
  files: readonly SentFile[],
  spool: Spool,
  diagnostics: Diagnostics,
): Promise<BundleSources | undefined> {
  const sorted: Sorted<Member>[] = [];
  for (const { as, ...file } of files) {
    if (as !== 'bundle') sorted.push({ member: memberOnDisk(file), as });
    else sorted.push(...((await orFault(file.name, diagnostics, sortedInZip(file, spool, diagnostics))) ?? []));
  }
  warnOfUnread(
    sorted.map(({ member, as }) => ({ name: member.name, as })),
    diagnostics,
  );
  const [forRun, forStanding] = [runAllowance(), standingAllowance()];
  const [parts, standing]: [RunFiles<Source>, Source[]] = [{}, []];
  for (const { member, as } of sorted) {
    if (as === 'unread') continue;
    const source = await orFault(
      member.name,
      diagnostics,
      unpacked(member, spool, as === 'standing' ? forStanding : forRun),
    );
    if (!source) return undefined;
    if (as === 'standing') standing.push(source);
    else parts[as] = source;
  }
  return diagnostics.errorCount > 0 ? undefined : { parts, standing };
}

/** Keeps what had to be unpacked for as long as `use` runs. */
export async function withSources<Value>(
  files: readonly SentFile[],
  use: (sources: BundleSources, diagnostics: Diagnostics) => Value | undefined,
): Promise<Checked<Value>> {
  const [spool, diagnostics] = [new Spool(), new Diagnostics()];
  try {
    const sources = await sourcesOf(files, spool, diagnostics);
    return diagnostics.conclude(sources && use(sources, diagnostics));
  } finally {
    await spool.close();
  }
}
