import type { RunPart } from '../../domain/run.js';
import type { Checked } from '../../resources/faults.js';
import { LIMITS } from '../../resources/limits.js';
import { listed, printable, withCommas } from '../../support/wording.js';
import { Diagnostics } from '../diagnostics.js';
import { type Member, memberOnDisk, packingOf, Unreadable } from '../packed/member.js';
import { orFault, Unpacker } from '../packed/unpack.js';
import type { OpenFile, Source } from '../source.js';
import { exportInZippedFile, filesInZip } from './identify.js';
import { bundleFolderOf, isGroupPart, isHidden, type SentAs } from './names.js';
import { type Sorted, sortMembers, warnOfUnread } from './sort.js';

export interface SentFile extends OpenFile {
  readonly as: SentAs;
}

export interface BundleSources {
  /** Only takes and factors may come as several files. */
  readonly parts: { [Part in RunPart]?: Source[] };
  readonly standing: Source[];
}

async function sortedInBundleZip(zip: Member, unpacker: Unpacker, diagnostics: Diagnostics): Promise<Sorted<Member>[]> {
  const advice = 'a bundle is a folder or a zip, with each table in a file of its own beside run.json';
  if ((await packingOf(zip)) !== 'zip') throw new Unreadable(`the file is not a zip; ${advice}`, 'not-text');
  const { members, workbook } = await unpacker.openZip(zip);
  if (workbook) throw new Unreadable(`the file is a workbook; ${advice}`, 'not-text');
  const paths = members.map(({ name }) => name);
  const inner = bundleFolderOf(paths);
  const named = members.map((member) => ({
    ...member,
    name: printable(member.name.slice(member.name.startsWith(inner) ? inner.length : 0)),
  }));
  const sorted = await sortMembers(named, unpacker, diagnostics);
  const elsewhere = paths.filter((path) => /\/run\.json$/i.test(path) && !isHidden(path)).map(printable);
  if (elsewhere.length > 0 && !sorted.some(({ as }) => as === 'run'))
    throw new Unreadable(
      `the zip holds ${listed(elsewhere.slice(0, 3))} among other files; zip one bundle's folder alone`,
      'missing-file',
    );
  return sorted;
}

/** Replaces a zip of Elexon's takes or factors with its files, each sorted by its content. */
async function expanded(sorted: Sorted<Member>, unpacker: Unpacker, mostFiles: number): Promise<Sorted<Member>[]> {
  const files = isGroupPart(sorted.as) ? await filesInZip(sorted.member, unpacker) : undefined;
  if (files && files.length > mostFiles) {
    const limit = `${withCommas(LIMITS.zipEntries)} files in an upload's zips of exports`;
    throw new Unreadable(`it is past the limit of ${limit}; send only those that cover this run`, 'limit-exceeded');
  }
  const inner: Sorted<Member>[] = [];
  for (const member of files ?? [])
    inner.push({ member, as: (await exportInZippedFile(member, unpacker)) ?? 'unread' });
  return inner.some(({ as }) => as !== 'unread') ? inner : [sorted];
}

/** Unpacks what was sent. It is undefined if any file cannot be, since the others' faults might then only follow from that. */
async function sourcesOf(
  files: readonly SentFile[],
  unpacker: Unpacker,
  diagnostics: Diagnostics,
): Promise<BundleSources | undefined> {
  const sent: Sorted<Member>[] = [];
  for (const { as, ...file } of files) {
    const member = memberOnDisk(file);
    if (as !== 'bundle') sent.push({ member, as });
    else
      sent.push(...((await orFault(file.name, diagnostics, sortedInBundleZip(member, unpacker, diagnostics))) ?? []));
  }
  const sorted: Sorted<Member>[] = [];
  for (const [index, each] of sent.entries()) {
    const room = LIMITS.zipEntries - (sorted.length - index);
    const inner = await orFault(each.member.name, diagnostics, expanded(each, unpacker, room));
    if (!inner) return undefined;
    sorted.push(...inner);
  }
  warnOfUnread(
    sorted.map(({ member, as }) => ({ name: member.name, as })),
    diagnostics,
  );
  const sources: BundleSources = { parts: {}, standing: [] };
  for (const { member, as } of sorted) {
    if (as === 'unread') continue;
    const source = await orFault(member.name, diagnostics, unpacker.unpack(member, as === 'standing', diagnostics));
    if (!source) return undefined;
    if (as === 'standing') sources.standing.push(source);
    else sources.parts[as] = [...(sources.parts[as] ?? []), source];
  }
  return diagnostics.errorCount > 0 ? undefined : sources;
}

/** Keeps what had to be unpacked for as long as `use` runs. */
export async function withSources<Value>(
  files: readonly SentFile[],
  use: (sources: BundleSources, diagnostics: Diagnostics) => Value | undefined,
): Promise<Checked<Value>> {
  const [unpacker, diagnostics] = [new Unpacker(), new Diagnostics()];
  try {
    const sources = await sourcesOf(files, unpacker, diagnostics);
    return diagnostics.conclude(sources && use(sources, diagnostics));
  } finally {
    await unpacker.close();
  }
}
