import { openBundle } from '../../inputs/bundle.js';
import { checkBundle } from '../../inputs/run/check.js';
import { fileSource, mapParts } from '../../inputs/source.js';
import { passed } from '../../resources/problems.js';
import { counted } from '../../support/wording.js';
import { describeRun } from '../follow-run.js';
import { result, warn } from '../terminal.js';

export function validate(folder: string): void {
  const bundle = passed(openBundle(folder));
  warn(bundle.warnings);
  const { value, warnings } = passed(
    checkBundle(mapParts(bundle.value.parts, fileSource), bundle.value.standing.map(fileSource)),
  );
  warn(warnings);
  const { details, gspGroups, suppliers } = value.outline;
  const counts = [
    counted(value.volumeRows, 'volume row'),
    counted(gspGroups.length, 'GSP Group'),
    counted(suppliers.length, 'supplier'),
  ];
  result(
    `${describeRun(details)} is valid: ${counts.join(', ')}, ${counted(bundle.warnings.length + warnings.length, 'warning')}.`,
  );
}
