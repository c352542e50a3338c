import { fstatSync, openSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Checked } from '../../resources/faults.js';
import { LIMITS } from '../../resources/limits.js';
import { formatBytes } from '../../support/bytes.js';
import { ConfigurationError, messageOf } from '../../support/errors.js';
import { Diagnostics, wholeFile } from '../diagnostics.js';
import { type Member, memberOnDisk } from '../packed/member.js';
import type { OpenFile } from '../source.js';
import { canBeRead, MOST_FOLDERS_DEEP, onlySubfolderOf, tableOfName } from './names.js';
import { sortLooseMembers, warnOfUnread } from './sort.js';
import type { SentFile } from './sources.js';

/** The file stays open for as long as the command runs. */
export interface BundleFile extends SentFile {
  readonly path: string;
}

const NOT_OPEN = -1;

/** A folder's name ends in a slash. */
const entriesOf = (folder: string): string[] =>
  readdirSync(folder).map((name) =>
    statSync(path.join(folder, name), { throwIfNoEntry: false })?.isDirectory() ? `${name}/` : name,
  );

function opened(name: string, location: string, diagnostics: Diagnostics): Member & { file: OpenFile; path: string } {
  try {
    if (!statSync(location).isFile()) throw new Error('it is not a file');
    const file = { name, fd: openSync(location, 'r') };
    return { ...memberOnDisk(file), file, path: location };
  } catch (error) {
    if (tableOfName(name.replace(/\/$/, '')) && canBeRead(name.replace(/\/$/, '')))
      diagnostics.fault(wholeFile(name), 'missing-file', `it cannot be read: ${messageOf(error)}`);
    return { name, file: { name, fd: NOT_OPEN }, path: location, async *bytes() {} };
  }
}

/** Opens the bundle's files, and those of the folders above it, which may be exports. */
function membersOfFolder(folder: string, diagnostics: Diagnostics, depth = 0): ReturnType<typeof opened>[] {
  const names = entriesOf(folder);
  const inner = depth < MOST_FOLDERS_DEEP ? onlySubfolderOf(names) : '';
  return [
    ...(inner ? membersOfFolder(path.join(folder, inner), diagnostics, depth + 1) : []),
    ...names.filter((name) => name !== inner).map((name) => opened(name, path.join(folder, name), diagnostics)),
  ];
}

async function filesOfFolder(location: string, diagnostics: Diagnostics): Promise<BundleFile[]> {
  const sorted = await sortLooseMembers(membersOfFolder(location, diagnostics), diagnostics);
  return sorted.map(({ member, as }) => ({ ...member.file, path: member.path, as }));
}

/** The files of a folder or a zip, as they are to be sent. */
export async function openBundle(location: string): Promise<Checked<BundleFile[]>> {
  const diagnostics = new Diagnostics();
  const found = statSync(location, { throwIfNoEntry: false });
  if (!found)
    throw new ConfigurationError(`There is no folder ${location}. "svaa init <dir>" writes a bundle to start from.`);
  const files: BundleFile[] = found.isDirectory()
    ? await filesOfFolder(location, diagnostics)
    : [{ name: path.basename(location), path: location, fd: openSync(location, 'r'), as: 'bundle' }];
  const bytes = files.reduce(
    (sum, file) => sum + (file.as === 'unread' || file.fd === NOT_OPEN ? 0 : fstatSync(file.fd).size),
    0,
  );
  if (bytes > LIMITS.runUploadBytes)
    diagnostics.fault(
      wholeFile(location),
      'limit-exceeded',
      `the files are past the limit of ${formatBytes(LIMITS.runUploadBytes)} for one run's upload`,
    );
  warnOfUnread(files, diagnostics);
  return diagnostics.conclude(files);
}
