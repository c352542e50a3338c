import { FLOWS } from '../catalogue.js';
import type { Edition } from '../flows/catalogue.js';
import { layoutFileSchema } from '../flows/layout-file.js';
import { type Environment, parse, readJsonFile } from './variables.js';

/** The editions in the layout file, oldest first. There are none if no file is named. */
export function readLayouts(env: Environment): Edition[] {
  const content = readJsonFile(env, 'SVAA_LAYOUT_FILE');
  return content === undefined ? [] : parse(layoutFileSchema(FLOWS), content, 'SVAA_LAYOUT_FILE: ');
}
