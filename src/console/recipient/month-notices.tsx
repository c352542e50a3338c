import type { JSX } from 'preact';
import type { IsoDate } from '../../domain/calendar.js';
import type { DeliveryPage } from '../../resources/files.js';
import { LARGEST_LIMIT } from '../../resources/limits.js';
import { sortedBy } from '../../support/collections.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { dateSpans } from '../format.js';
import { Loaded } from '../parts/loaded.js';
import { RunLink } from '../parts/run-link.js';

type Deliveries = DeliveryPage['deliveries'];

function Withdrawals({ deliveries }: { deliveries: Deliveries }): JSX.Element | null {
  const withdrawn = sortedBy(
    deliveries.filter((run) => run.withdrawnAt),
    (run) => run.settlementDate,
  );
  if (withdrawn.length === 0) return null;
  return (
    <ul class="notice">
      {withdrawn.map((run) => {
        const current = deliveries.find((each) => each.current && each.settlementDate === run.settlementDate);
        return (
          <li key={run.runNumber}>
            <RunLink run={run} /> was withdrawn.{' '}
            {current ? (
              <>
                The total has <RunLink run={current} />.
              </>
            ) : (
              'That day has no other run, and is left out of the total.'
            )}
          </li>
        );
      })}
    </ul>
  );
}

interface Props {
  readonly from: IsoDate;
  readonly to: IsoDate;
  readonly missingDates: readonly IsoDate[];
}

/** Says why each day that the month's total lacks is missing, and which days a withdrawal has changed. */
export function MonthNotices({ from, to, missingDates }: Props): JSX.Element {
  return (
    <Loaded from={useResource<DeliveryPage>(withQuery('/v1/deliveries', { from, to, limit: LARGEST_LIMIT }))}>
      {({ deliveries }) => {
        const unpublished = missingDates.filter((date) => !deliveries.some((run) => run.settlementDate === date));
        return (
          <>
            <Withdrawals deliveries={deliveries} />
            {unpublished.length > 0 && (
              <p class="notice">No run has been published for you for {dateSpans(unpublished)}.</p>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
