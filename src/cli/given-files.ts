import { existsSync } from 'node:fs';
import { readLayouts } from '../config/layouts.js';
import type { Edition } from '../flows/catalogue.js';
import { ConfigurationError } from '../support/errors.js';
import { note } from './terminal.js';

export interface FileFlags {
  readonly recursive?: boolean;
}

/** How a command finds the files at these paths, each of which must exist. */
export function findOptions(
  paths: readonly string[],
  { recursive }: FileFlags,
): FileFlags & { layouts: Edition[]; onNote: (note: string) => void } {
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined) throw new ConfigurationError(`There is no file or folder ${missing}.`);
  return { recursive, layouts: readLayouts(process.env), onNote: note };
}
