import { statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { FLOWS } from '../../catalogue.js';
import { REPORT_NAMES } from '../../dip/structure.js';
import type { Form } from '../../flows/forms/convert.js';
import { oneFileAs, oneTable } from '../../offline/convert.js';
import { withFiles } from '../../offline/finding/find-files.js';
import { ConfigurationError } from '../../support/errors.js';
import { listed } from '../../support/wording.js';
import { type FileFlags, findOptions } from '../given-files.js';
import { note } from '../terminal.js';

export interface ConvertFlags extends FileFlags {
  readonly to: Form;
  readonly rows?: string;
  readonly plain?: boolean;
  readonly flow?: string;
  readonly current?: boolean;
}

const NEEDS_FLOW = 'For several files, a folder or a zip, name the flow: --to csv --flow D0400.';

export async function convertFiles(paths: readonly string[], flags: ConvertFlags): Promise<void> {
  const { to, rows, plain, flow, current } = flags;
  const options = findOptions(paths, flags);
  if (to !== 'csv' && (rows || plain || flow || current))
    throw new ConfigurationError('--rows, --plain, --flow and --current go only with --to csv.');
  if (!flow && (current || paths.length > 1 || paths.some((each) => !statSync(each).isFile())))
    throw new ConfigurationError(NEEDS_FLOW);
  const names = [...FLOWS.names, ...REPORT_NAMES];
  if (flow && !names.includes(flow)) throw new ConfigurationError(`--flow must be ${listed(names, 'or')}.`);
  await withFiles(paths, options, (files) => {
    const write = (text: AsyncIterable<Buffer | string>): Promise<void> =>
      pipeline(text, process.stdout, { end: false });
    if (flow) return write(oneTable(files, { flow, current, rows, plain, onNote: note }));
    if (!files[0] || files.length > 1) throw new ConfigurationError(NEEDS_FLOW);
    return write(oneFileAs(files[0], to, { rows, plain }));
  });
}
