import { readScreeningConfig } from '../../config/screening.js';
import { toScreenedRun } from '../../domain/screened-run.js';
import { summaryOf } from '../../domain/summary.js';
import { openBundle } from '../../inputs/bundle/on-disk.js';
import { withSources } from '../../inputs/bundle/sources.js';
import { checkRun } from '../../inputs/run/check.js';
import { passed } from '../../resources/problems.js';
import { NO_HISTORY } from '../../screening/history.js';
import { screen } from '../../screening/screen.js';
import { counted } from '../../support/wording.js';
import { describeRun } from '../follow-run.js';
import { noteFindings, result, warn } from '../terminal.js';

export async function validate(location: string): Promise<void> {
  const { usualFactors, thresholds } = readScreeningConfig(process.env);
  const bundle = passed(await openBundle(location));
  warn(bundle.warnings);
  const { value, warnings } = passed(
    await withSources(bundle.value, (sources, diagnostics) =>
      checkRun(sources, { stored: undefined, usualFactors }, diagnostics),
    ),
  );
  warn(warnings);
  const { details, gspGroups, suppliers } = value.outline;
  const summary = summaryOf(value.outline, value.bmUnits, value.tables.unitSeries);
  const screened = screen(toScreenedRun(value.outline, value.bmUnits, summary), NO_HISTORY, {
    thresholds,
    usualFactors,
  });
  noteFindings(screened);
  const counts = [
    counted(value.volumeRows, 'volume row'),
    counted(gspGroups.length, 'GSP Group'),
    counted(suppliers.length, 'supplier'),
    counted(warnings.length, 'warning'),
    ...(screened.findingCount > 0 ? [counted(screened.findingCount, 'finding')] : []),
  ];
  result(`${describeRun(details)} is valid: ${counts.join(', ')}.`);
}
