import { z } from 'zod';
import { FLOWS } from '../catalogue.js';
import type { Edition } from '../flows/catalogue.js';
import { editionSchema } from '../flows/layout-file.js';
import { type Environment, parse, readJsonFile } from './variables.js';

/** The editions in the layout file, which holds one, or a list of them with the one in force last. */
export function readLayouts(env: Environment): Edition[] {
  const content = readJsonFile(env, 'SVAA_LAYOUT_FILE');
  if (content === undefined) return [];
  const edition = editionSchema(FLOWS);
  return [parse(Array.isArray(content) ? z.array(edition) : edition, content, 'SVAA_LAYOUT_FILE: ')].flat();
}
