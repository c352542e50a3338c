import { RUN_PARTS, type RunPart } from '../../domain/run.js';
import { type StandingFile, standingFileOf, stemOf } from '../standing/file-names.js';

/** What a file is sent as. Of one that is not read, only the name is sent, so that the run keeps the warning. */
export const SENT_AS = [...RUN_PARTS, 'standing', 'bundle', 'unread'] as const;
export type SentAs = (typeof SENT_AS)[number];

/** The parts that have a value for each GSP Group and period. Each may come as several of Elexon's exports. */
export type GroupPart = 'takes' | 'factors';
export const isGroupPart = (part: string | undefined): part is GroupPart => part === 'takes' || part === 'factors';

/** Whether a name is like those that Elexon gives its takes and factors. */
export const hasExportName = (name: string): boolean => /^(C0291|AGV|GSPGCF)/i.test(name);

/** Such a name, with its date or year and nothing added, is not one that people give their own notes. */
export const isNamedAsPublished = (name: string): boolean =>
  hasExportName(name) && /^\w+?_\d[\w-]*(\.(csv|gz|zip))*$/i.test(name);

export const MOST_FOLDERS_DEEP = 4;

const TABLE_ENDING = /^\.(csv|tsv|txt)(\.gz)?$|^\.xlsx$/;
const JSON_ENDING = /^\.json(\.gz)?$/;

const baseOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
export const endingOf = (name: string): string =>
  baseOf(name)
    .toLowerCase()
    .replace(/^[^.]*/, '');

/** What a system or an editor leaves beside people's files. */
export const isHidden = (path: string): boolean =>
  /(^|\/)(\.|~\$|__MACOSX(\/|$)|(thumbs\.db|desktop\.ini)$)/i.test(path);

export const partOf = (name: string): RunPart | undefined => RUN_PARTS.find((part) => part === stemOf(name));

/** The table that a file's name stands for, whatever its ending. */
export const tableOfName = (name: string): RunPart | StandingFile | undefined => partOf(name) ?? standingFileOf(name);

export function canBeRead(name: string): boolean {
  const [part, ending] = [partOf(name), endingOf(name)];
  return (part !== 'run' && TABLE_ENDING.test(ending)) || ((part ?? 'run') === 'run' && JSON_ENDING.test(ending));
}

/** The subfolder to look in, if these paths have no table at their top and just one subfolder. Otherwise it is empty. */
export function onlySubfolderOf(paths: readonly string[]): string {
  const visible = paths.filter((path) => !isHidden(path));
  if (visible.some((path) => !path.includes('/') && tableOfName(path))) return '';
  const [only = '', another] = new Set(visible.flatMap((path) => /^[^/]*\//.exec(path) ?? []));
  return another ? '' : only;
}

/** The folder that holds the bundle, as the start of its files' paths. It is empty for the top. */
export function bundleFolderOf(paths: readonly string[], mostDepth = MOST_FOLDERS_DEEP): string {
  const inner = mostDepth > 0 ? onlySubfolderOf(paths) : '';
  const within = paths.flatMap((path) => (path.startsWith(inner) ? path.slice(inner.length) : []));
  return inner && inner + bundleFolderOf(within, mostDepth - 1);
}
