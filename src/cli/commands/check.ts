import { describeFlowFault, LAYOUT_HINT } from '../../flows/reading/record.js';
import { checkFiles, type FileReport } from '../../offline/check.js';
import { withFiles } from '../../offline/finding/find-files.js';
import { counted, withCommas } from '../../support/wording.js';
import { CheckFailed } from '../exit-status.js';
import { type FileFlags, findOptions } from '../given-files.js';
import { note, result } from '../terminal.js';

function describeFile({ file, header, known, checkedAsVersion, fitsLayout, faults, faultCount }: FileReport): void {
  const unknown = `${file}: the layout of ${header?.flow} version ${header?.version} is not known`;
  if (header && !known) result(`${unknown}, so only its envelope was checked`);
  else if (checkedAsVersion && fitsLayout) result(`${unknown}, so it was checked as version ${checkedAsVersion}`);
  for (const fault of faults) note(describeFlowFault(fault));
  if (faultCount > faults.length) note(`${file}: ... and ${withCommas(faultCount - faults.length)} more`);
}

export async function check(paths: readonly string[], flags: FileFlags): Promise<void> {
  const { ok, files } = await withFiles(paths, findOptions(paths, flags), checkFiles);
  if (files.length === 0) throw new CheckFailed('There are no files to check.');
  for (const file of files) describeFile(file);
  if (files.some(({ fitsLayout }) => !fitsLayout)) note(LAYOUT_HINT);

  const envelopes = files.filter(({ header, known }) => header && !known).length;
  const ofEnvelopes = envelopes > 0 ? ` Of ${counted(envelopes, 'file')}, only the envelope was checked.` : '';
  const failed = files.filter(({ faultCount }) => faultCount > 0).length;
  if (!ok)
    throw new CheckFailed(`${withCommas(failed)} of ${counted(files.length, 'file')} failed the check.${ofEnvelopes}`);
  const records = files.reduce((sum, file) => sum + (file.known ? file.records : 0), 0);
  result(`${counted(files.length, 'file')} and ${counted(records, 'record')} checked: no faults.${ofEnvelopes}`);
}
