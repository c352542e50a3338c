import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { FLOWS } from '../../catalogue.js';
import { type Recipient, recipientLabel } from '../../domain/addressee.js';
import type { FlowFile } from '../../resources/files.js';
import { listed } from '../../support/wording.js';
import { read } from '../api.js';
import { flowTitle } from '../format.js';
import { textOf } from '../parts/actions.js';
import { ReasonField } from '../parts/confirm.js';
import { Select } from '../parts/controls.js';

const FLOW_OPTIONS = FLOWS.names.map((flow) => [flow, `${flow} ${flowTitle(flow)}`] as const);

/** `crypto.randomUUID` is missing on plain http. */
const randomUuid = (): string =>
  'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () =>
    ((crypto.getRandomValues(new Uint8Array(1))[0] ?? 0) % 16).toString(16),
  );

/** An id alone will do, unless a supplier and a distributor of this run share it. */
function labelFor(typed: string, recipients: readonly Recipient[]): string {
  const fitting = recipients.filter((each) => each.id === typed || recipientLabel(each) === typed);
  const labels = [...new Set(fitting.map(recipientLabel))];
  const [label, rival] = labels;
  if (!label) throw new Error(`${typed} has no files in this run.`);
  if (rival) throw new Error(`${typed} is both a supplier (X) and a distributor (R). Give ${listed(labels, 'or')}.`);
  return label;
}

/** The body of the request, from the fields of `ReissueFields`. */
export async function reissueRequest(runNumber: number, fields: FormData): Promise<object> {
  const flow = textOf(fields, 'flow');
  const typed = textOf(fields, 'recipients')
    ?.toUpperCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const { files } = await read<{ files: FlowFile[] }>(`/v1/runs/${runNumber}/files`);
  const recipients = files.map(({ recipient }) => recipient);
  return {
    flows: flow && [flow],
    recipients: typed?.map((each) => labelFor(each, recipients)),
    reason: textOf(fields, 'reason'),
    requestId: textOf(fields, 'requestId'),
  };
}

export function ReissueFields(): JSX.Element {
  const [flow, setFlow] = useState('');
  const [recipients, setRecipients] = useState('');
  // Trying again after a lost reply repeats the id, and so makes no second reissue. Other files are another request.
  const requestId = useMemo(randomUuid, [flow, recipients]);
  return (
    <>
      <p>New files are made from the stored data. The old ones stay.</p>
      <input type="hidden" name="requestId" value={requestId} />
      <Select name="flow" label="Flow" value={flow} options={[['', 'All flows'], ...FLOW_OPTIONS]} onChange={setFlow} />
      <label>
        Recipients (empty for all)
        <input
          name="recipients"
          placeholder="ALFA, WIRE"
          value={recipients}
          onInput={(event) => setRecipients(event.currentTarget.value)}
        />
      </label>
      <ReasonField />
    </>
  );
}
