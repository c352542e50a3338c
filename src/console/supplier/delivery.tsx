import type { JSX } from 'preact';
import type { Role } from '../../domain/addressee.js';
import { LAST_RUN_NUMBER } from '../../domain/run.js';
import type { DeliveryPage } from '../../resources/files.js';
import { withQuery } from '../api.js';
import { runTitle, when } from '../format.js';
import { useResource } from '../hooks.js';
import { Compare } from '../parts/compare.js';
import { Tabs, tabIn } from '../parts/controls.js';
import { Day } from '../parts/day.js';
import { Files } from '../parts/files.js';
import { Loaded } from '../parts/states.js';
import { Title } from '../parts/title.js';

const TABS: Record<string, string> = { files: 'Files', day: 'Your day', compare: 'Compare' };

function CompareRuns({ runNumber, settlementDate }: { runNumber: number; settlementDate: string }): JSX.Element {
  const resource = useResource<DeliveryPage>(`/v1/deliveries?settlementDate=${settlementDate}`);
  return (
    <Loaded from={resource}>
      {({ deliveries }) => (
        <Compare runNumber={runNumber} runs={deliveries.filter((run) => !run.withdrawnAt)} usualGrouping="bmUnit,ccc" />
      )}
    </Loaded>
  );
}

export function Delivery({ runNumber, tab = '', role }: { runNumber: number; tab?: string; role: Role }): JSX.Element {
  const resource = useResource<DeliveryPage>(
    withQuery('/v1/deliveries', { limit: 1, before: runNumber < LAST_RUN_NUMBER ? runNumber + 1 : null }),
  );
  return (
    <Loaded from={resource}>
      {({ deliveries: [run] }) => {
        if (run?.runNumber !== runNumber) return <p class="empty">You have no files in run {runNumber}.</p>;
        const hasFigures = role === 'X' && !run.withdrawnAt;
        const current = hasFigures ? tabIn(TABS, tab) : 'files';
        return (
          <>
            <Title text={runTitle(run)} view={TABS[current]} />
            {run.withdrawnAt && (
              <p class="notice bad">
                This run was withdrawn on {when(run.withdrawnAt)}. Stop using its files. {run.withdrawalReason}
              </p>
            )}
            {hasFigures && <Tabs label="Run" base={`#/runs/${runNumber}`} tabs={TABS} current={current} />}
            {current === 'files' && <Files runNumber={runNumber} mayAcknowledge />}
            {current === 'day' && <Day runNumber={runNumber} />}
            {current === 'compare' && <CompareRuns runNumber={runNumber} settlementDate={run.settlementDate} />}
          </>
        );
      }}
    </Loaded>
  );
}
