import { createReadStream, existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { FLOWS } from '../../catalogue.js';
import { readLayouts } from '../../config/layouts.js';
import type { Catalogue } from '../../flows/catalogue.js';
import { filesAt } from '../../flows/checking/check-flows.js';
import { convert, type Form } from '../../flows/forms/convert.js';
import type { CsvOptions } from '../../flows/forms/csv-form.js';
import { chooseFiles } from '../../flows/forms/inbox-files.js';
import { readEmitting, requireLayout } from '../../flows/reading/reader.js';
import { groupBy } from '../../support/collections.js';
import { ConfigurationError } from '../../support/errors.js';
import { counted, listed } from '../../support/wording.js';
import { CheckFailed } from '../exit-status.js';
import { note } from '../terminal.js';

export interface ConvertOptions extends CsvOptions {
  readonly to: Form;
  readonly flow?: string;
  readonly current?: boolean;
}

/** Reads the file through, so that nothing is written of one that turns out to be damaged. */
async function verify(file: string, catalogue: Catalogue, form: Form): Promise<void> {
  const nothing = readEmitting(file, file, catalogue, (header, editions) => {
    if (form === 'json' || form === 'csv') requireLayout(file, header, editions);
    return { day: () => {} };
  });
  await nothing.next();
}

async function filesForTable(
  paths: readonly string[],
  catalogue: Catalogue,
  flow: string,
  current: boolean,
): Promise<string[]> {
  if (!catalogue.find(flow)) throw new ConfigurationError(`--flow must be ${listed(catalogue.names, 'or')}.`);
  const files: string[] = [];
  for (const location of paths) {
    const found = await filesAt(location, true);
    // What is not a flow, such as this command's own output, is no reason to stop. A flow that is damaged is.
    for (const file of found) {
      if (
        file === location ||
        /^[A-Z]\d{4}_/.test(path.basename(file)) ||
        /^ZH[DV]\|/.test(await text(createReadStream(file, { end: 3 })))
      )
        files.push(file);
      else note(`${file} is not a flow file, and is left out.`);
    }
  }
  const { chosen, leftOut } = await chooseFiles(files, catalogue, flow, current);
  for (const [reason, own] of groupBy(leftOut, (each) => each.reason))
    note(`Left out as ${reason}: ${counted(own.length, 'file')}.`);
  if (chosen.length === 0) throw new CheckFailed(`There is no ${flow} file to convert.`);
  if (new Set(chosen.map(({ header }) => header.recipient.role)).size > 1)
    throw new CheckFailed(`A supplier's ${flow} and a distributor's have different columns. Convert them apart.`);
  return chosen.map(({ file }) => file);
}

export async function convertFiles(
  paths: readonly string[],
  { to, flow, current, ...csvOptions }: ConvertOptions,
): Promise<void> {
  const missing = paths.find((each) => !existsSync(each));
  if (missing !== undefined) throw new ConfigurationError(`${missing} is not a file or folder.`);
  if (to !== 'csv' && (flow || current || Object.keys(csvOptions).length > 0))
    throw new ConfigurationError('--rows, --plain, --flow and --current go only with --to csv.');
  if (!flow && (current || paths.length > 1 || paths.some((each) => !statSync(each).isFile())))
    throw new ConfigurationError('For several files or a folder, name the flow: --to csv --flow D0400.');
  const catalogue = FLOWS.withEditions(readLayouts(process.env));
  const files = flow ? await filesForTable(paths, catalogue, flow, current ?? false) : paths;
  for (const file of files) await verify(file, catalogue, to);
  async function* all(): AsyncGenerator<Buffer> {
    for (const [index, file] of files.entries())
      yield* convert(file, file, catalogue, to, { ...csvOptions, withoutHeadings: index > 0 });
  }
  await pipeline(all(), process.stdout, { end: false });
}
