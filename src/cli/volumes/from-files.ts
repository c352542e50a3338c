import { pipeline } from 'node:stream/promises';
import { FlowError } from '../../flows/reading/record.js';
import { UnusableFiles } from '../../offline/faults.js';
import { withFiles } from '../../offline/finding/find-files.js';
import { readClassTable } from '../../offline/volumes/class-table.js';
import { type FileVolumeQuery, volumesFromFiles } from '../../offline/volumes/from-files.js';
import { DIMENSIONS } from '../../resources/analysis.js';
import { ConfigurationError } from '../../support/errors.js';
import { listed } from '../../support/wording.js';
import { findOptions } from '../given-files.js';
import { note } from '../terminal.js';
import type { VolumeFlags } from './flags.js';

function queryOf(flags: VolumeFlags): FileVolumeQuery {
  const { from, to, code, against, supplier, gspGroup, bmUnit, ccc, classes, format = 'csv' } = flags;
  const names = flags.by?.split(',').filter(Boolean) ?? [];
  const by = DIMENSIONS.filter((each) => names.includes(each));
  if (by.length < new Set(names).size)
    throw new ConfigurationError(`--by must be any of ${listed(DIMENSIONS)}, joined by commas.`);
  if (ccc !== undefined && !/^\d{1,3}$/.test(ccc))
    throw new ConfigurationError('--ccc must be the number of a class, as 108.');
  if ([code, against].some((each) => each !== undefined && !/^[A-Z0-9]{1,2}$/.test(each)))
    throw new ConfigurationError('--code and --against must be a settlement code, as SF.');
  if (from && to && to < from) throw new ConfigurationError(`--to ${to} is before --from ${from}.`);
  const filters = { supplier, gspGroup, bmUnit, ccc: ccc === undefined ? undefined : Number(ccc) };
  return { from, to, code, against, by, format, ...filters, classes: classes ? readClassTable(classes) : [] };
}

export async function writeVolumesFromFiles(paths: readonly string[], flags: VolumeFlags): Promise<void> {
  const options = findOptions([...paths, ...(flags.classes ? [flags.classes] : [])], flags);
  const query = queryOf(flags);
  await withFiles(paths, options, async (files) => {
    const { missingDates, text } = await volumesFromFiles(files, query, note);
    if (missingDates.length > 0)
      note(`These dates have no ${flags.code ?? 'run'} among the files, and so no rows: ${missingDates.join(', ')}`);
    await pipeline(text, process.stdout, { end: false }).catch((error) => {
      if (error instanceof FlowError || error instanceof UnusableFiles) note('The table is not complete:');
      throw error;
    });
  });
}
