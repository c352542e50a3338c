import { z } from 'zod';
import { Connection } from '../../client/connection.js';
import { ServiceError } from '../../client/errors.js';
import { readClientConfig } from '../../config/client.js';
import { daysAfter, type IsoDate } from '../../domain/calendar.js';
import { allows } from '../../domain/run-states.js';
import { type Run, type RunPage, runPage } from '../../resources/runs.js';
import { counted } from '../../support/wording.js';
import { OTHER, setStatusIfCutOff } from '../exit-status.js';
import { describeRun } from '../follow-run.js';
import { note, noteRetry, result } from '../terminal.js';

export async function prune(before: IsoDate, isConfirmed: boolean): Promise<void> {
  const service = new Connection({ ...readClientConfig(process.env), onRetry: noteRetry });
  const runs: Run[] = [];
  for (let next: number | null | undefined; next !== null; ) {
    const page: RunPage = await service.json(
      `/v1/runs?limit=1000&to=${daysAfter(before, -1)}${next ? `&before=${next}` : ''}`,
      runPage,
    );
    runs.unshift(...page.runs.reverse());
    next = page.next;
  }
  const old = runs.filter(({ state }) => allows(state, 'purge'));
  for (const run of runs.filter((each) => !old.includes(each)))
    note(`${describeRun(run)} is ${run.state}, and is left: only a published or withdrawn run is purged.`);
  if (isConfirmed) setStatusIfCutOff(OTHER);
  for (const run of old) {
    // A 410 is the answer to a purge that is repeated because its first answer was lost.
    if (isConfirmed)
      await service
        .json(`/v1/runs/${run.runNumber}/purge`, z.unknown(), { method: 'POST' })
        .catch((error) =>
          error instanceof ServiceError && error.code === 'purged' ? undefined : Promise.reject(error),
        );
    result(`${describeRun(run)}, ${run.state}${run.archivedAt ? ', archived' : ''}${isConfirmed ? ': purged' : ''}`);
  }
  note(
    isConfirmed
      ? `${counted(old.length, 'run')} purged.`
      : `${counted(old.length, 'run')} before ${before}. Nothing was changed${old.length > 0 ? '; --yes erases them for good' : ''}.`,
  );
}
