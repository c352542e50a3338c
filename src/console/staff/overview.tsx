import type { JSX } from 'preact';
import type { ApiKey } from '../../resources/access.js';
import type { Unacknowledged } from '../../resources/files.js';
import { counted } from '../../support/wording.js';
import { useResource } from '../data.js';
import { useIsStaff } from '../identity.js';
import { expiresSoon } from '../parts/key-expiry.js';
import { Loaded } from '../parts/loaded.js';
import { Title } from '../parts/title.js';
import { RunCalendar } from './calendar.js';
import { RecipientTable, standingOf } from './recipients.js';
import { RunsInNeed } from './runs-in-need.js';

const REFRESH_MS = 60_000;
const RECIPIENTS_SHOWN = 5;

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
    <Loaded from={useResource<Unacknowledged>('/v1/unacknowledged', REFRESH_MS)}>
      {({ recipients }) => {
        const [stopped, keyless] = [
          recipients.filter((each) => standingOf(each) === 'stopped'),
          recipients.filter((each) => !each.hasKey),
        ];
        return (
          <>
            <RecipientTable
              rows={stopped.slice(0, RECIPIENTS_SHOWN)}
              empty="Nobody with a key has left a file unacknowledged for over a day."
            />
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
  const isStaff = useIsStaff();
  return (
    <>
      <Title text="Overview" />
      {isStaff && <ExpiringKeys />}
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
