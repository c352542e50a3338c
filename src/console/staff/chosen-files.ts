import { isHidden, MOST_FOLDERS_DEEP, onlySubfolderOf } from '../../inputs/bundle/names.js';

export interface ChosenFile {
  /** The path starts at what was chosen. A folder has a slash at its end, and no file. */
  readonly path: string;
  readonly file?: File;
}

export interface ChosenBundle {
  readonly files: readonly File[];
  /** The names of the folders beside those files, which are not read. */
  readonly folders: readonly string[];
}

export const withPath = (file: File): ChosenFile => ({ path: file.webkitRelativePath || file.name, file });

const isFolder = (entry: FileSystemEntry): entry is FileSystemDirectoryEntry => entry.isDirectory;
const isFile = (entry: FileSystemEntry): entry is FileSystemFileEntry => entry.isFile;

/** A browser gives a folder's entries a batch at a time. */
async function allEntries(reader: FileSystemDirectoryReader): Promise<FileSystemEntry[]> {
  const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
  return batch.length > 0 ? [...batch, ...(await allEntries(reader))] : [];
}

async function filesUnder(entry: FileSystemEntry, depth = 0): Promise<ChosenFile[]> {
  const path = entry.fullPath.slice(1);
  if (isFile(entry)) return [{ path, file: await new Promise<File>((resolve, reject) => entry.file(resolve, reject)) }];
  const entries = isFolder(entry) && depth <= MOST_FOLDERS_DEEP ? await allEntries(entry.createReader()) : [];
  return [{ path: `${path}/` }, ...(await Promise.all(entries.map((each) => filesUnder(each, depth + 1)))).flat()];
}

export async function droppedFiles({ items, files }: DataTransfer): Promise<ChosenFile[]> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(isFolder)) return [...files].map(withPath);
  return (await Promise.all(entries.map((entry) => filesUnder(entry)))).flat();
}

const inside = (folder: string, chosen: readonly ChosenFile[]): ChosenFile[] =>
  chosen.flatMap(({ path, file }) => (path.startsWith(folder) ? { path: path.slice(folder.length), file } : []));

/** Takes what `svaa submit` takes of a folder: its own files, and if the bundle is in its one subfolder, those too. */
function membersOf(contents: readonly ChosenFile[], depth = 0): ChosenFile[] {
  const inner = depth < MOST_FOLDERS_DEEP ? onlySubfolderOf(contents.map(({ path }) => path)) : '';
  if (!inner) return [...contents];
  return [...membersOf(inside(inner, contents), depth + 1), ...contents.filter(({ path }) => !path.startsWith(inner))];
}

export function bundleIn(chosen: readonly ChosenFile[]): ChosenBundle {
  const top = /^[^/]*\//.exec(chosen[0]?.path ?? '')?.[0] ?? '';
  const contents = chosen.every(({ path }) => path.startsWith(top)) ? inside(top, chosen) : chosen;
  const visible = membersOf(contents).filter(({ path }) => !isHidden(path));
  return {
    files: visible.flatMap(({ path, file }) => (file && !path.includes('/') ? file : [])),
    folders: [...new Set(visible.flatMap(({ path }) => /^[^/]*(?=\/)/.exec(path) ?? []))],
  };
}

/** A browser cannot read a file that has changed since it was chosen, and would blame the network. */
export async function requireUnchanged(files: readonly File[]): Promise<void> {
  for (const file of files)
    await file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => {
        throw new Error(`${file.name} has changed on disk since it was chosen. Choose the files again.`);
      });
}

export function formOf(part: string, files: readonly File[]): FormData {
  const form = new FormData();
  for (const file of files) form.append(part, file, file.name);
  return form;
}
