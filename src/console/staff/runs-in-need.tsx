import { useQuery } from '@tanstack/preact-query';
import type { JSX } from 'preact';
import { DAY_MS } from '../../domain/calendar.js';
import { isUnderWay } from '../../domain/run-states.js';
import { LARGEST_LIMIT } from '../../resources/limits.js';
import type { Run, RunPage } from '../../resources/runs.js';
import type { Screening } from '../../resources/screening.js';
import { counted } from '../../support/wording.js';
import { read } from '../api.js';
import { useResource } from '../data.js';
import { useMay } from '../identity.js';
import { Loaded } from '../parts/loaded.js';
import { RunLink } from '../parts/run-link.js';
import { Table } from '../parts/table.js';
import { RunBadges } from './run-status.js';

const REFRESH_MS = 10_000;
/** A suspect run that went out unseen can still be withdrawn, so it stays in view this long. */
const SUSPECT_SHOWN_DAYS = 7;
const CANDIDATES = [
  'state=held',
  'state=failed',
  'state=generating',
  'state=queued',
  'state=published&verdict=suspect',
];

function needsAttention({ state, retrying, publishedAt, provenance }: Run): boolean {
  if (isUnderWay(state)) return Boolean(retrying);
  return (
    !publishedAt || (!provenance?.releasedBy && Date.now() - Date.parse(publishedAt) < SUSPECT_SHOWN_DAYS * DAY_MS)
  );
}

async function runsInNeed({ signal }: { signal: AbortSignal }): Promise<Run[]> {
  const pages = CANDIDATES.map((filter) => read<RunPage>(`/v1/runs?limit=${LARGEST_LIMIT}&${filter}`, signal));
  return (await Promise.all(pages)).flatMap(({ runs }) => runs).filter(needsAttention);
}

function FirstFinding({ run }: { run: Run }): JSX.Element {
  return (
    <Loaded from={useResource<Screening>(`/v1/runs/${run.runNumber}/screening`)}>
      {({ findings, findingCount }) => (
        <>
          {findings[0]?.message}{' '}
          {findingCount > 1 && <span class="quiet">And {counted(findingCount - 1, 'more finding')}.</span>}
        </>
      )}
    </Loaded>
  );
}

function why(run: Run): JSX.Element | string {
  if (run.error) return run.error;
  if (run.retrying) return `A step failed, and is being tried again: ${run.retrying}`;
  if (run.verdict === 'suspect') return <FirstFinding run={run} />;
  return run.warnings[0]?.message ?? 'It was held on request, and waits to be released.';
}

export function RunsInNeed(): JSX.Element {
  const heading = useMay('operate') ? 'Runs that need you' : 'Runs that need an operator';
  return (
    <>
      <h2>{heading}</h2>
      <Loaded from={useQuery({ queryKey: ['runs in need'], queryFn: runsInNeed, refetchInterval: REFRESH_MS })}>
        {(runs) => (
          <Table
            label={heading}
            rows={runs}
            empty={`No run is held or failed, and in the last ${SUSPECT_SHOWN_DAYS} days none has gone out as suspect without being released.`}
            columns={[
              ['Run', (run) => <RunLink run={run} />],
              ['State', (run) => <RunBadges run={run} />],
              ['Why', (run) => <div key={run.runNumber}>{why(run)}</div>, 'prose'],
            ]}
          />
        )}
      </Loaded>
    </>
  );
}
