import { useQuery } from '@tanstack/preact-query';
import type { JSX } from 'preact';
import { DAY_MS } from '../../domain/calendar.js';
import { isUnderWay } from '../../domain/run-states.js';
import type { ApiKey } from '../../resources/access.js';
import type { Unacknowledged } from '../../resources/files.js';
import { LARGEST_LIMIT } from '../../resources/limits.js';
import type { Run, RunPage } from '../../resources/runs.js';
import type { Screening } from '../../resources/screening.js';
import { counted } from '../../support/wording.js';
import { read, useResource } from '../data.js';
import { useMay } from '../identity.js';
import { RunLink } from '../parts/runs-of-date.js';
import { Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { Title } from '../parts/title.js';
import { RunCalendar } from './calendar.js';
import { expiresSoon } from './keys.js';
import { RunBadges } from './progress.js';
import { RecipientTable, standingOf } from './recipients.js';

const REFRESH_MS = 10_000;
/** A suspect run that went out unseen can still be withdrawn, so it stays in view this long. */
const SUSPECT_SHOWN_MS = 7 * DAY_MS;
const RECIPIENTS_SHOWN = 5;
const CANDIDATES = [
  'state=held',
  'state=failed',
  'state=generating',
  'state=queued',
  'state=published&verdict=suspect',
];

function needsAttention({ state, retrying, publishedAt, provenance }: Run): boolean {
  if (isUnderWay(state)) return Boolean(retrying);
  return !publishedAt || (!provenance?.releasedBy && Date.now() - Date.parse(publishedAt) < SUSPECT_SHOWN_MS);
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

function RunsInNeed(): JSX.Element {
  return (
    <Loaded from={useQuery({ queryKey: ['runs in need'], queryFn: runsInNeed, refetchInterval: REFRESH_MS })}>
      {(runs) => (
        <Table
          label="Runs that need you"
          rows={runs}
          empty="No run is held or failed, and none has gone out as suspect without being released."
          columns={[
            ['Run', (run) => <RunLink run={run} />],
            ['State', (run) => <RunBadges run={run} />],
            ['Why', (run) => <div key={run.runNumber}>{why(run)}</div>, 'prose'],
          ]}
        />
      )}
    </Loaded>
  );
}

function ExpiringKeys(): JSX.Element | null {
  const expiring = useResource<{ keys: ApiKey[] }>('/v1/api-keys').data?.keys.filter(expiresSoon) ?? [];
  if (expiring.length === 0) return null;
  return (
    <p class="notice">
      <a href="#/keys?status=expiring">{counted(expiring.length, 'key is', 'keys are')} about to expire.</a>
    </p>
  );
}

function NotCollecting(): JSX.Element {
  return (
    <Loaded from={useResource<Unacknowledged>('/v1/unacknowledged', 6 * REFRESH_MS)}>
      {({ recipients }) => {
        const [stopped, keyless] = [
          recipients.filter((each) => standingOf(each) === 'stopped'),
          recipients.filter((each) => !each.hasKey),
        ];
        return (
          <>
            <RecipientTable rows={stopped.slice(0, RECIPIENTS_SHOWN)} empty="Everyone who has a key is collecting." />
            <p class="actions">
              {stopped.length > RECIPIENTS_SHOWN && (
                <a href="#/unacknowledged?standing=stopped">All {stopped.length} that have stopped</a>
              )}
              {keyless.length > 0 && (
                <a href="#/unacknowledged?standing=keyless">
                  {counted(keyless.length, 'recipient has', 'recipients have')} files but no key
                </a>
              )}
            </p>
          </>
        );
      }}
    </Loaded>
  );
}

export function Overview(): JSX.Element {
  const isStaff = useMay('inspect');
  return (
    <>
      <Title text="Overview" />
      {isStaff && <ExpiringKeys />}
      <h2>Runs that need you</h2>
      <RunsInNeed />
      <h2>Settlement calendar</h2>
      <RunCalendar />
      {isStaff && (
        <>
          <h2>Stopped collecting</h2>
          <NotCollecting />
        </>
      )}
    </>
  );
}
