import type { JSX } from 'preact';
import { LAST_RUN_NUMBER } from '../../domain/run.js';
import type { DeliveryPage } from '../../resources/files.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { runTitle, when } from '../format.js';
import { useOwnSuppliers } from '../identity.js';
import { Compare } from '../parts/compare.js';
import { Day } from '../parts/day.js';
import { Files } from '../parts/files.js';
import { Loaded } from '../parts/loaded.js';
import { asDatedRun, CurrentRunNotice } from '../parts/runs-of-date.js';
import { SupplierFilter } from '../parts/supplier-filter.js';
import { NotOffered, Tabs, tabIn } from '../parts/tabs.js';
import { Title } from '../parts/title.js';

const FILES_ALONE = { files: 'Files' };
const TABS = { ...FILES_ALONE, day: 'Your day', compare: 'Compare' };

export function Delivery({ runNumber, tab }: { runNumber: number; tab?: string }): JSX.Element {
  const isSupplier = useOwnSuppliers().length > 0;
  const resource = useResource<DeliveryPage>(
    withQuery('/v1/deliveries', { limit: 1, before: runNumber < LAST_RUN_NUMBER ? runNumber + 1 : null }),
    15_000,
  );
  return (
    <Loaded from={resource}>
      {({ deliveries: [run] }) => {
        if (run?.runNumber !== runNumber)
          return (
            <>
              <Title text={`Run ${runNumber}`} />
              <p class="empty">You have no files in run {runNumber}.</p>
            </>
          );
        const hasFigures = isSupplier && !run.withdrawnAt;
        const tabs: Record<string, string> = hasFigures ? TABS : FILES_ALONE;
        const current = tabIn(tabs, tab);
        return (
          <>
            <Title text={runTitle(run)} view={tabs[current]} />
            {run.withdrawnAt && (
              <p class="notice bad">
                This run was withdrawn on {when(run.withdrawnAt)}. Stop using its files.
                {run.withdrawalReason && ` The reason given: ${run.withdrawalReason}`}
              </p>
            )}
            <CurrentRunNotice run={asDatedRun(run)} />
            {hasFigures && <Tabs label="Run" base={`#/runs/${runNumber}`} tabs={tabs} current={current} />}
            {!run.withdrawnAt && <NotOffered tabs={tabs} wanted={tab} />}
            {current === 'files' && <Files runNumber={runNumber} />}
            {current === 'day' && (
              <>
                <div class="fields">
                  <SupplierFilter />
                </div>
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
