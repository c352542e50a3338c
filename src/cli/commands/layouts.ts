import { FLOWS } from '../../catalogue.js';
import { ENVELOPE_IDS } from '../../flows/envelope.js';
import { learnLayouts } from '../../flows/learning/learn.js';
import { describeFlowFault } from '../../flows/reading/record.js';
import { withFiles } from '../../offline/finding/find-files.js';
import { MOST_FAULTS_LISTED } from '../../resources/faults.js';
import { counted, withCommas } from '../../support/wording.js';
import { CheckFailed } from '../exit-status.js';
import { type FileFlags, findOptions } from '../given-files.js';
import { note, result } from '../terminal.js';

const ORDER_ADVICE =
  'If a record has its fields in another order, list them under "fields" in a layout file, name that in SVAA_LAYOUT_FILE, and run this again to learn the rest.';

export async function layouts(paths: readonly string[], flags: FileFlags): Promise<void> {
  await withFiles(paths, findOptions(paths, flags), async (found) => {
    const files = found.filter(({ kind, isNamed }) => kind === 'flow' || (kind === 'other' && isNamed));
    const { editions, faults, ofOtherFlows } = await learnLayouts(files, FLOWS);
    const ours = files.length - ofOtherFlows.length;
    if (ours === 0) throw new CheckFailed('There is no D0397 to D0401 among these files.');
    if (found.length > ours) note(`Left out as not of D0397 to D0401: ${counted(found.length - ours, 'file')}.`);
    for (const fault of faults.slice(0, MOST_FAULTS_LISTED)) note(describeFlowFault(fault));
    if (faults.length > 0) {
      const summary = `${withCommas(faults.length)} of ${counted(ours, 'file')} could not be fitted.`;
      const isInBody = faults.some(({ record }) => record !== null && !ENVELOPE_IDS.includes(record));
      throw new CheckFailed(isInBody ? `${summary} ${ORDER_ADVICE}` : summary);
    }
    result(JSON.stringify(editions.length === 1 ? editions[0] : editions, null, 2));
  });
}
