import { Connection } from '../../client/connection.js';
import { readRun, readScreening, sendRun, tryRun } from '../../client/submit.js';
import { readClientConfig } from '../../config/client.js';
import type { Hold } from '../../domain/hold.js';
import { openBundle } from '../../inputs/bundle/on-disk.js';
import { passed } from '../../resources/problems.js';
import { counted } from '../../support/wording.js';
import { describeRun, followRun } from '../follow-run.js';
import { note, noteFindings, noteRetry, result, showProgress, warn } from '../terminal.js';

export interface SubmitFlags {
  readonly hold?: boolean;
  readonly holdOnWarnings?: boolean;
  readonly holdIfSuspect?: boolean;
  readonly dryRun?: boolean;
}

function holdOf({ hold, holdOnWarnings, holdIfSuspect }: SubmitFlags): Hold | undefined {
  if (hold) return 'true';
  if (holdOnWarnings) return 'warnings';
  return holdIfSuspect ? 'suspect' : undefined;
}

export async function submit(location: string, flags: SubmitFlags): Promise<void> {
  const service = new Connection({ ...readClientConfig(process.env), onRetry: noteRetry });
  const { value: files, warnings } = passed(await openBundle(location));
  warn(warnings);
  showProgress('sending the run');
  if (flags.dryRun) {
    const outcome = await tryRun(service, files);
    warn(outcome.warnings);
    noteFindings(outcome);
    return result(
      `Run ${outcome.runNumber} would be accepted, and its verdict is ${outcome.verdict}. Nothing was stored.`,
    );
  }
  const { run: accepted, isNew } = await sendRun(service, files, holdOf(flags));
  if (!isNew) note(`${describeRun(accepted)} was stored already.`);
  warn(accepted.warnings);
  const run = await followRun(() => readRun(service, accepted.runNumber), 200);
  warn(run.warnings);
  if (run.verdict === 'suspect') noteFindings(await readScreening(service, run.runNumber));
  result(`${describeRun(run)} is ${run.state}: ${counted(run.progress.total, 'file')}.`);
  result(`Its verdict is ${run.verdict}.`);
}
