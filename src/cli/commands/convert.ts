import { statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { ConfigurationError } from '../../domain/problems.js';
import type { LayoutCorrections } from '../../flows/catalogue.js';
import { convert, type Form } from '../../flows/forms/convert.js';
import type { CsvOptions } from '../../flows/forms/csv-form.js';
import { readEmitting, requireLayout } from '../../flows/reading/reader.js';
import { readLayouts } from '../../service/config.js';

export interface ConvertOptions extends CsvOptions {
  readonly to: Form;
}

/** Reads the file through, so that nothing is written of one that turns out to be damaged. */
async function verified(file: string, corrections: LayoutCorrections, form: Form): Promise<LayoutCorrections> {
  const nothing = readEmitting(file, file, corrections, (header, layout) => {
    if (form === 'json' || form === 'csv') requireLayout(file, header, layout);
    return {};
  });
  await nothing.next();
  return corrections;
}

export async function convertFile(file: string, { to, ...csvOptions }: ConvertOptions): Promise<void> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new ConfigurationError(`${file} is not a file.`);
  if (to !== 'csv' && Object.keys(csvOptions).length > 0)
    throw new ConfigurationError('--rows and --plain go only with --to csv.');
  // A file that was issued before its layout was corrected is still right.
  const corrections = await verified(file, readLayouts(process.env), to).catch((error) =>
    verified(file, {}, to).catch(() => Promise.reject(error)),
  );
  await pipeline(convert(file, file, corrections, to, csvOptions), process.stdout, { end: false });
}
