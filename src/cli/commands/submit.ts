import { Connection } from '../../client/connection.js';
import { mergeStandingData, readRun, sendRun } from '../../client/submit.js';
import { type Bundle, openBundle } from '../../inputs/bundle.js';
import { passed } from '../../resources/problems.js';
import { readClientConfig } from '../../service/config.js';
import { counted } from '../../support/wording.js';
import { describeRun, followRun } from '../follow-run.js';
import { note, noteRetry, result, showProgress, warn } from '../terminal.js';

/** Gives the number of rows that were added or changed. */
async function merge(service: Connection, files: Bundle['standing']): Promise<number> {
  showProgress('sending standing data');
  const { tables, warnings } = await mergeStandingData(service, files);
  warn(warnings);
  const changedRows = tables.reduce((sum, table) => sum + table.added, 0);
  result(`Standing data merged: ${counted(changedRows, 'row')} added or changed.`);
  return changedRows;
}

export async function submit(folder: string, hold: string): Promise<void> {
  const service = new Connection({ ...readClientConfig(process.env), onRetry: noteRetry });
  const { value: bundle, warnings } = passed(openBundle(folder));
  warn(warnings);
  const changedRows = bundle.standing.length > 0 ? await merge(service, bundle.standing) : 0;
  showProgress('sending the run');
  const { run: accepted, isNew } = await sendRun(service, bundle.parts, hold).catch((error) => {
    if (changedRows > 0) note('The standing data stays merged, but the run was not accepted:');
    throw error;
  });
  if (!isNew)
    note(
      `${describeRun(accepted)} was stored already${changedRows > 0 ? ', and keeps the standing data that it had then' : ''}.`,
    );
  warn(accepted.warnings);
  const run = await followRun(() => readRun(service, accepted.runNumber), 200);
  result(`${describeRun(run)} is ${run.state}: ${counted(run.progress.total, 'file')}.`);
}
