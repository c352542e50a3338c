import { existsSync } from 'node:fs';
import { readLayouts } from '../../config/layouts.js';
import { describeFlowFault } from '../../flows/reading/record.js';
import { checkFlows } from '../../library/check-flows.js';
import { ConfigurationError } from '../../support/errors.js';
import { counted, withCommas } from '../../support/wording.js';
import { CheckFailed } from '../exit-status.js';
import { note, result } from '../terminal.js';

export async function check(paths: readonly string[]): Promise<void> {
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined) throw new ConfigurationError(`There is no file or folder ${missing}.`);
  const { ok, files } = await checkFlows(paths, { layouts: readLayouts(process.env) });
  if (files.length === 0) throw new CheckFailed('There are no files to check. Subfolders are passed over.');
  for (const { file, header, known, faults, faultCount } of files) {
    if (header && !known)
      result(
        `${file}: the layout of ${header.flow} version ${header.version} is not known, so only its envelope was checked`,
      );
    for (const fault of faults) note(describeFlowFault(fault));
    if (faultCount > faults.length) note(`${file}: ... and ${withCommas(faultCount - faults.length)} more`);
  }
  const records = files.reduce((sum, file) => sum + file.records, 0);
  const failed = files.filter((file) => file.faultCount > 0);
  if (!ok) throw new CheckFailed(`${withCommas(failed.length)} of ${counted(files.length, 'file')} failed the check.`);
  result(`${counted(files.length, 'file')} and ${counted(records, 'record')} checked: no faults.`);
}
