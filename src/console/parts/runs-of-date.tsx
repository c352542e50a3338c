import type { ComponentChildren, JSX } from 'preact';
import type { RunName } from '../../domain/current-run.js';
import type { RunState } from '../../domain/run-states.js';
import type { DeliveryPage } from '../../resources/files.js';
import { LARGEST_LIMIT } from '../../resources/limits.js';
import type { RunPage } from '../../resources/runs.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { useIsRecipient } from '../identity.js';
import { Loaded } from './loaded.js';
import { RunLink } from './run-link.js';

/** What staff and recipients can both know of a run. */
export interface DatedRun extends RunName {
  readonly state: RunState;
  readonly current: boolean;
}

export const asDatedRun = (delivery: DeliveryPage['deliveries'][number]): DatedRun => ({
  ...delivery,
  state: delivery.withdrawnAt ? 'withdrawn' : 'published',
});

/** A run's state, with a published one told apart as current or superseded. */
export function statusOf({ state, current }: DatedRun): string {
  if (state !== 'published') return state;
  return current ? 'current' : 'superseded';
}

interface Props {
  readonly settlementDate: string;
  children(runs: readonly DatedRun[]): ComponentChildren;
}

/** Loads the runs of one settlement date that the key can see. */
export function RunsOfDate({ settlementDate, children }: Props): JSX.Element {
  const path = useIsRecipient() ? '/v1/deliveries' : '/v1/runs';
  return (
    <Loaded from={useResource<RunPage | DeliveryPage>(withQuery(path, { settlementDate, limit: LARGEST_LIMIT }))}>
      {(page) => children('runs' in page ? page.runs : page.deliveries.map(asDatedRun))}
    </Loaded>
  );
}

/** Says so if a run is superseded or withdrawn, and leads to the run that counts. */
export function CurrentRunNotice({ run }: { run: DatedRun }): JSX.Element | null {
  const status = statusOf(run);
  const isRecipient = useIsRecipient();
  if (status !== 'superseded' && status !== 'withdrawn') return null;
  const none = isRecipient ? 'You have no files in a current run of its date.' : 'Its date has no current run.';
  return (
    <RunsOfDate settlementDate={run.settlementDate}>
      {(runs) => {
        const current = runs.find((each) => each.current);
        return (
          <p class="notice">
            {status === 'superseded' && 'This run is superseded. '}
            {current ? (
              <>
                The current run of its date is <RunLink run={current} />.
              </>
            ) : (
              none
            )}
          </p>
        );
      }}
    </RunsOfDate>
  );
}
