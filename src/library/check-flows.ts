import { type CheckReport, checkFiles } from '../offline/check.js';
import { withFiles } from '../offline/finding/find-files.js';
import type { AnyReadOptions } from './read-flow.js';

export type FileOptions = AnyReadOptions & {
  /** It takes in subfolders. */
  readonly recursive?: boolean;
  /** It is told, in a sentence, of anything that is left out. */
  readonly onNote?: (note: string) => void;
};

/** Checks files, and folders and zips of them: each file alone, then one recipient's files of one run against each other. */
export function checkFlows(
  paths: string | readonly string[],
  { layouts = [], ...options }: FileOptions = {},
): Promise<CheckReport> {
  return withFiles([paths].flat(), { ...options, layouts: [layouts].flat() }, checkFiles);
}
