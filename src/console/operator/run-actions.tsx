import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { FLOWS } from '../../catalogue.js';
import { allows } from '../../domain/run-states.js';
import type { Run } from '../../resources/runs.js';
import { call, remove } from '../api.js';
import { Confirm, Select } from '../parts/controls.js';

const SIMPLE_ACTIONS = [
  ['release', 'Release', 'Its files go to every recipient at once.'],
  ['retry', 'Retry', 'Its files are made again from the stored data.'],
  ['withdraw', 'Withdraw', 'Recipients are told, and can no longer download its files. This cannot be undone.'],
] as const;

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
          options={[['', 'All flows'], ...FLOWS.names.map((each) => [each, each] as const)]}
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
export function RunActions({ run: { runNumber, state }, onChanged }: { run: Run; onChanged(): void }): JSX.Element {
  const path = `/v1/runs/${runNumber}`;
  const act = (action: string, body?: object): Promise<void> => call('POST', `${path}/${action}`, body).then(onChanged);
  return (
    <div class="actions">
      {allows(state, 'reissue') && <Reissue runNumber={runNumber} onReissue={(body) => act('reissue', body)} />}
      {SIMPLE_ACTIONS.filter(([action]) => allows(state, action)).map(([action, verb, consequence]) => (
        <Confirm key={action} verb={verb} question={`${verb} run ${runNumber}?`} onConfirm={() => act(action)}>
          {consequence}
        </Confirm>
      ))}
      {allows(state, 'delete') && (
        <Confirm
          verb="Delete"
          question={`Delete run ${runNumber}?`}
          onConfirm={() => remove(path).then(() => location.assign('#/runs'))}
        >
          Its data and files are removed, and its number can be used again.
        </Confirm>
      )}
    </div>
  );
}
