import type { JSX } from 'preact';
import { DAY_MS } from '../../domain/calendar.js';
import type { Unacknowledged } from '../../resources/files.js';
import type { Run, RunPage } from '../../resources/runs.js';
import type { Screening } from '../../resources/screening.js';
import { counted } from '../../support/wording.js';
import { runAddress } from '../address.js';
import { runTitle } from '../format.js';
import { allOf, useResource } from '../hooks.js';
import { Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { Title } from '../parts/title.js';
import { RunCalendar } from './calendar.js';
import { RunBadges } from './progress.js';
import { RecipientTable, standingOf } from './recipients.js';

const REFRESH_MS = 10_000;
/** A suspect run that went out can still be withdrawn, so it stays in view this long. */
const SUSPECT_SHOWN_MS = 7 * DAY_MS;
const RECIPIENTS_SHOWN = 5;

function FirstFinding({ run }: { run: Run }): JSX.Element {
  const { value } = useResource<Screening>(`/v1/runs/${run.runNumber}/screening`);
  return (
    <>
      {value?.findings[0]?.message}{' '}
      {run.findingCount > 1 && <span class="quiet">And {counted(run.findingCount - 1, 'more finding')}.</span>}
    </>
  );
}

function why(run: Run): JSX.Element | string {
  if (run.error) return run.error;
  if (run.verdict === 'suspect') return <FirstFinding run={run} />;
  return run.warnings[0]?.message ?? 'It was held on request, and waits to be released.';
}

function RunsInNeed(): JSX.Element {
  const list = (filter: string) => useResource<RunPage>(`/v1/runs?limit=1000&${filter}`, () => REFRESH_MS);
  return (
    <Loaded from={allOf([list('state=held'), list('state=failed'), list('state=published&verdict=suspect')])}>
      {(pages) => (
        <Table
          label="Runs that need you"
          rows={pages
            .flatMap(({ runs }) => runs)
            .filter(({ publishedAt }) => !publishedAt || Date.now() - Date.parse(publishedAt) < SUSPECT_SHOWN_MS)}
          empty="No run is held, suspect or failed."
          columns={[
            ['Run', (run) => <a href={runAddress(run.runNumber)}>{runTitle(run)}</a>],
            ['State', (run) => <RunBadges run={run} />],
            ['Why', (run) => <span key={run.runNumber}>{why(run)}</span>, 'prose'],
          ]}
        />
      )}
    </Loaded>
  );
}

function NotCollecting(): JSX.Element {
  return (
    <Loaded from={useResource<Unacknowledged>('/v1/unacknowledged', () => 6 * REFRESH_MS)}>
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

export function Overview({ isAdmin }: { isAdmin: boolean }): JSX.Element {
  return (
    <>
      <Title text="Overview" />
      <h2>Runs that need you</h2>
      <RunsInNeed />
      <h2>Settlement calendar</h2>
      <RunCalendar />
      {isAdmin && (
        <>
          <h2>Stopped collecting</h2>
          <NotCollecting />
        </>
      )}
    </>
  );
}
