import { statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { FLOWS } from '../../catalogue.js';
import type { Catalogue } from '../../flows/catalogue.js';
import { convert, type Form } from '../../flows/forms/convert.js';
import type { CsvOptions } from '../../flows/forms/csv-form.js';
import { readEmitting, requireLayout } from '../../flows/reading/reader.js';
import { readLayouts } from '../../service/config.js';
import { ConfigurationError } from '../../support/errors.js';

export interface ConvertOptions extends CsvOptions {
  readonly to: Form;
}

/** Reads the file through, so that nothing is written of one that turns out to be damaged. */
async function verify(file: string, catalogue: Catalogue, form: Form): Promise<void> {
  const nothing = readEmitting(file, file, catalogue, (header, editions) => {
    if (form === 'json' || form === 'csv') requireLayout(file, header, editions);
    return { day: () => {} };
  });
  await nothing.next();
}

export async function convertFile(file: string, { to, ...csvOptions }: ConvertOptions): Promise<void> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new ConfigurationError(`${file} is not a file.`);
  if (to !== 'csv' && Object.keys(csvOptions).length > 0)
    throw new ConfigurationError('--rows and --plain go only with --to csv.');
  const catalogue = FLOWS.withEditions(readLayouts(process.env));
  await verify(file, catalogue, to);
  await pipeline(convert(file, file, catalogue, to, csvOptions), process.stdout, { end: false });
}
