import type { JSX } from 'preact';
import { LAST_RUN_NUMBER } from '../../domain/run.js';
import type { DeliveryPage } from '../../resources/files.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { runTitle, when } from '../format.js';
import { useOwnSuppliers } from '../identity.js';
import { Compare } from '../parts/compare.js';
import { Tabs, tabIn } from '../parts/controls.js';
import { Day } from '../parts/day.js';
import { Files } from '../parts/files.js';
import { asDatedRun, CurrentRunNotice } from '../parts/runs-of-date.js';
import { Loaded } from '../parts/states.js';
import { SupplierFilter } from '../parts/supplier-filter.js';
import { Title } from '../parts/title.js';

const TABS: Record<string, string> = { files: 'Files', day: 'Your day', compare: 'Compare' };

export function Delivery({ runNumber, tab = '' }: { runNumber: number; tab?: string }): JSX.Element {
  const isSupplier = useOwnSuppliers().length > 0;
  const resource = useResource<DeliveryPage>(
    withQuery('/v1/deliveries', { limit: 1, before: runNumber < LAST_RUN_NUMBER ? runNumber + 1 : null }),
    15_000,
  );
  return (
    <Loaded from={resource}>
      {({ deliveries: [run] }) => {
        if (run?.runNumber !== runNumber) return <p class="empty">You have no files in run {runNumber}.</p>;
        const hasFigures = isSupplier && !run.withdrawnAt;
        const current = hasFigures ? tabIn(TABS, tab) : 'files';
        return (
          <>
            <Title text={runTitle(run)} view={TABS[current]} />
            {run.withdrawnAt && (
              <p class="notice bad">
                This run was withdrawn on {when(run.withdrawnAt)}. Stop using its files. {run.withdrawalReason}
              </p>
            )}
            <CurrentRunNotice run={asDatedRun(run)} />
            {hasFigures && <Tabs label="Run" base={`#/runs/${runNumber}`} tabs={TABS} current={current} />}
            {current === 'files' && <Files runNumber={runNumber} />}
            {current === 'day' && (
              <>
                <SupplierFilter />
                <Day runNumber={runNumber} />
              </>
            )}
            {current === 'compare' && <Compare run={asDatedRun(run)} />}
          </>
        );
      }}
    </Loaded>
  );
}
