import { Connection } from '../../client/connection.js';
import { mergeStandingData, readRun, sendRun } from '../../client/submit.js';
import { passed } from '../../domain/problems.js';
import { counted } from '../../domain/wording.js';
import { openBundle } from '../../inputs/bundle.js';
import { readClientConfig } from '../../service/config.js';
import { describeRun, followRun } from '../follow-run.js';
import { noteRetry, result, showProgress, warn } from '../terminal.js';

export async function submit(folder: string, hold: string): Promise<void> {
  const service = new Connection({ ...readClientConfig(process.env), onRetry: noteRetry });
  const { value: bundle, warnings } = passed(openBundle(folder));
  warn(warnings);
  if (bundle.standing.length > 0) {
    showProgress('sending standing data');
    const outcome = await mergeStandingData(service, bundle.standing);
    warn(outcome.warnings);
    const changed = outcome.tables.reduce((sum, table) => sum + table.added, 0);
    result(`Standing data merged: ${counted(changed, 'row')} added or changed.`);
  }
  showProgress('sending the run');
  const accepted = await sendRun(service, bundle.parts, hold);
  warn(accepted.warnings);
  const run = await followRun(() => readRun(service, accepted.runNumber), 200);
  result(`${describeRun(run)} is ${run.state}: ${counted(run.progress.total, 'file')}.`);
}
