import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { FLOWS } from '../../catalogue.js';
import { allows } from '../../domain/run-states.js';
import type { Run, Storage } from '../../resources/runs.js';
import type { Screening } from '../../resources/screening.js';
import { counted } from '../../support/wording.js';
import { call, remove } from '../api.js';
import { useResource } from '../hooks.js';
import { Confirm, Select } from '../parts/controls.js';
import { Loaded } from '../parts/states.js';

const FINDINGS_SHOWN = 5;

function MainFindings({ runNumber }: { runNumber: number }): JSX.Element {
  return (
    <Loaded from={useResource<Screening>(`/v1/runs/${runNumber}/screening`)}>
      {({ findings, findingCount }) => (
        <ul class="notice suspect">
          {findings.slice(0, FINDINGS_SHOWN).map(({ message }) => (
            <li key={message}>{message}</li>
          ))}
          {findingCount > FINDINGS_SHOWN && <li>And {counted(findingCount - FINDINGS_SHOWN, 'more finding')}.</li>}
        </ul>
      )}
    </Loaded>
  );
}

function Reissue({ runNumber, onReissue }: { runNumber: number; onReissue(body: object): Promise<void> }): JSX.Element {
  const [flow, setFlow] = useState('');
  const [recipients, setRecipients] = useState('');
  const body = {
    flows: flow ? [flow] : undefined,
    recipients: recipients.toUpperCase().match(/[^\s,]+/g) ?? undefined,
  };
  return (
    <Confirm verb="Reissue" question={`Reissue run ${runNumber}?`} onConfirm={() => onReissue(body)}>
      <p>New files are made from the stored data. The old ones stay.</p>
      <div class="fields">
        <Select
          label="Flow"
          value={flow}
          options={[
            ['', 'All flows'],
            ...FLOWS.names.map((each) => [each, `${each} ${FLOWS.layoutsToRead(each)[0]?.title}`] as const),
          ]}
          onChange={setFlow}
        />
        <label>
          Recipients (empty for all)
          <input
            placeholder="X:ALFA, R:WIRE"
            value={recipients}
            onInput={(event) => setRecipients(event.currentTarget.value)}
          />
        </label>
      </div>
    </Confirm>
  );
}

/** Only those that the run's state allows. */
export function RunActions({ run, onChanged }: { run: Run; onChanged(): void }): JSX.Element {
  const { runNumber, state, verdict, archivedAt, archive } = run;
  const path = `/v1/runs/${runNumber}`;
  const hasArchive = useResource<Storage>('/v1/storage').value?.archive.isConfigured;
  const act = (action: string, body?: object): Promise<void> => call('POST', `${path}/${action}`, body).then(onChanged);
  const asking = (verb: string) => ({
    verb,
    question: `${verb} run ${runNumber}?`,
    onConfirm: (reason: string) => act(verb.toLowerCase(), reason ? { reason } : undefined),
  });
  const leave = (): void => location.assign('#/runs');
  const mayMove = hasArchive && allows(state, 'purge') && !archive?.moving;
  return (
    <div class="actions">
      {allows(state, 'release') && (
        <Confirm {...asking('Release')} asksReason={verdict === 'suspect'}>
          <p>Its files go to every recipient at once.</p>
          {verdict === 'suspect' && <MainFindings runNumber={runNumber} />}
        </Confirm>
      )}
      {allows(state, 'retry') && <Confirm {...asking('Retry')}>Its files are made again from the stored data.</Confirm>}
      {allows(state, 'reissue') && <Reissue runNumber={runNumber} onReissue={(body) => act('reissue', body)} />}
      {mayMove && !archivedAt && (
        <Confirm {...asking('Archive')}>Its bulk moves to the archive. Everything can still be read.</Confirm>
      )}
      {mayMove && archivedAt && <Confirm {...asking('Restore')}>Its bulk comes back into the database.</Confirm>}
      {allows(state, 'withdraw') && (
        <Confirm {...asking('Withdraw')} isFinal asksReason>
          Recipients are told, with your reason, and can no longer download its files.
        </Confirm>
      )}
      {allows(state, 'delete') && (
        <Confirm {...asking('Delete')} isFinal onConfirm={() => remove(path).then(leave)}>
          Its data and files are removed, and its number can be used again.
        </Confirm>
      )}
    </div>
  );
}
