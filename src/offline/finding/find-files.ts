// The one way in which `check`, `convert`, `diff`, `layouts` and `volumes` find their files.

import { existsSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { FLOWS } from '../../catalogue.js';
import type { Catalogue, Edition } from '../../flows/catalogue.js';
import { INBOX_LAYOUTS_FILE } from '../../flows/inbox-layouts.js';
import { layoutFileSchema } from '../../flows/layout-file.js';
import type { Member } from '../../inputs/packed/member.js';
import { sortedBy } from '../../support/collections.js';
import { messageOf } from '../../support/errors.js';
import { wholeFileError } from '../faults.js';
import { type Content, contentOf, contentOnDisk, OpenZips, unreadableContent } from './contents.js';

/** Hidden files, our own list of digests, and what Windows and macOS leave. WSL shows a colon as U+F03A. */
const LITTER =
  /^\.|^~\$|^(SHA256SUMS|desktop\.ini|(eh)?thumbs\.db|__MACOSX|\$RECYCLE\.BIN|System Volume Information|Icon\r)$|[:\uf03a]Zone\.Identifier(:\$DATA)?$/i;

export interface FoundFile extends Content {
  /** A damaged file counts as what its name or its start suggests, so that it is refused and not passed over. */
  readonly kind: 'flow' | 'json' | 'other';
  /** It was named itself, and not found in a folder or a zip. */
  readonly isNamed: boolean;
  readonly isWithdrawn: boolean;
  /** It has the editions that were given, and then those of the file's inbox. */
  readonly catalogue: Catalogue;
}

export interface FindOptions {
  /** It takes in subfolders. A zip is always read whole. */
  readonly recursive?: boolean;
  readonly layouts?: readonly Edition[];
  /** The flows that are known, if they are not the built-in ones. */
  readonly flows?: Catalogue;
  /** It is told, in a sentence, of what is left out. */
  readonly onNote?: (note: string) => void;
}

function kindOf({ name, start }: Content): FoundFile['kind'] {
  // A zip inside a zip is not opened. It may hold flows, so it must be refused and not passed over.
  if (!start || /\.zip$/i.test(name)) return 'flow';
  const first = start.toString('utf8').replaceAll('\0', '');
  if (/^\s*[[{]/.test(first) || (/\.json(\.gz)?$/i.test(name) && start.length > 0)) return 'json';
  return /^\W*[A-Z0-9]{3}\|/.test(first) || /^[A-Z]\d{4}_/.test(path.basename(name)) ? 'flow' : 'other';
}

class Finder {
  readonly files: FoundFile[] = [];
  readonly zips = new OpenZips();
  readonly #visitedFolders = new Set<string>();
  readonly #cataloguesByLayoutFile = new Map<string, Catalogue>();
  readonly #usualCatalogue: Catalogue;

  constructor(private readonly options: FindOptions) {
    this.#usualCatalogue = (options.flows ?? FLOWS).withEditions(options.layouts ?? []);
  }

  async addPath(location: string): Promise<void> {
    if ((await stat(location)).isDirectory()) return this.#addFolder(location, this.#usualCatalogue);
    // A shell's `inbox/*` names the litter too.
    if (LITTER.test(path.basename(location)) && !path.basename(location).startsWith('.')) return;
    await this.#addFile(location, await this.#catalogueIn(path.dirname(location), this.#usualCatalogue), true);
  }

  async #addFolder(folder: string, inherited: Catalogue): Promise<void> {
    // A link may lead back to a folder above it.
    const real = await realpath(folder);
    if (this.#visitedFolders.has(real)) return;
    this.#visitedFolders.add(real);
    const catalogue = await this.#catalogueIn(folder, inherited);
    for (const name of (await readdir(folder)).filter((each) => !LITTER.test(each)).sort()) {
      const location = path.join(folder, name);
      const stats = await stat(location).catch(() => undefined);
      if (!stats || stats.isFile()) await this.#addFile(location, catalogue, false);
      else if (!stats.isDirectory()) this.options.onNote?.(`${location} is not a plain file, and is left out.`);
      else if (this.options.recursive) await this.#addFolder(location, catalogue);
      else this.options.onNote?.(`${location} is a subfolder, and is left out. --recursive takes it in.`);
    }
  }

  async #addFile(location: string, catalogue: Catalogue, isNamed: boolean): Promise<void> {
    const content = await contentOnDisk(location);
    let members: Member[] | undefined;
    try {
      members = await this.zips.membersOf(content);
    } catch (error) {
      return this.#add(unreadableContent(location, error), catalogue, isNamed);
    }
    if (members) await this.#addMembers(location, members, catalogue);
    else this.#add(content, catalogue, isNamed);
  }

  async #addMembers(zip: string, members: readonly Member[], inherited: Catalogue): Promise<void> {
    const open = (member: Member): Promise<Content> => contentOf(`${zip}/${member.name}`, member.bytes);
    const layoutFiles = members.filter(({ name }) => path.posix.basename(name) === INBOX_LAYOUTS_FILE);
    for (const member of sortedBy(members, ({ name }) => name)) {
      if (member.name.split('/').some((part) => LITTER.test(part))) continue;
      const above = layoutFiles.filter(({ name }) => member.name.startsWith(name.slice(0, -INBOX_LAYOUTS_FILE.length)));
      const nearest = sortedBy(above, ({ name }) => name.length).at(-1);
      this.#add(await open(member), nearest ? await this.#catalogueWith(await open(nearest)) : inherited, false);
    }
  }

  #add(content: Content, catalogue: Catalogue, isNamed: boolean): void {
    const isWithdrawn = /\.withdrawn(\.gz)?$/.test(content.name);
    this.files.push({ ...content, kind: kindOf(content), isNamed, isWithdrawn, catalogue });
  }

  async #catalogueIn(folder: string, inherited: Catalogue): Promise<Catalogue> {
    const location = path.join(folder, INBOX_LAYOUTS_FILE);
    return existsSync(location) ? this.#catalogueWith(await contentOnDisk(location)) : inherited;
  }

  async #catalogueWith(layoutFile: Content): Promise<Catalogue> {
    const content = await text(layoutFile.bytes());
    const { flows = FLOWS, layouts = [] } = this.options;
    try {
      const catalogue =
        this.#cataloguesByLayoutFile.get(content) ??
        flows.withEditions([...layouts, ...layoutFileSchema(flows).parse(JSON.parse(content))]);
      this.#cataloguesByLayoutFile.set(content, catalogue);
      return catalogue;
    } catch (error) {
      throw wholeFileError(layoutFile.name, `it is not a layout file; delete it, and pull again (${messageOf(error)})`);
    }
  }
}

/** Finds the files at these paths, in folders, zips and gzip. They can be read until `use` has ended. */
export async function withFiles<Result>(
  paths: readonly string[],
  options: FindOptions,
  use: (files: readonly FoundFile[]) => Promise<Result>,
): Promise<Result> {
  const finder = new Finder(options);
  try {
    for (const location of paths) await finder.addPath(location);
    return await use(finder.files);
  } finally {
    finder.zips.close();
  }
}
