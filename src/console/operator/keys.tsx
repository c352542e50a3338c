import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { recipientLabel } from '../../domain/addressee.js';
import type { ApiKey, NewApiKey } from '../../resources/access.js';
import { call, remove } from '../api.js';
import { when } from '../format.js';
import { useAction, useResource } from '../hooks.js';
import { Confirm, Form, Select } from '../parts/controls.js';
import { Failure, Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';

const HOLDERS = [
  ['X', 'Supplier'],
  ['R', 'Distributor'],
  ['submitter', 'Submitter'],
  ['admin', 'Admin'],
] as const;

function NewKey({ onMade }: { onMade(): void }): JSX.Element {
  const [holder, setHolder] = useState('X');
  const [id, setId] = useState('');
  const [name, setName] = useState('');
  const [made, setMade] = useState<NewApiKey>();
  const action = useAction();
  const isRecipient = holder.length === 1;
  async function make(): Promise<void> {
    const identity = isRecipient
      ? { kind: 'recipient', recipient: { role: holder, id: id.toUpperCase() } }
      : { kind: holder };
    setMade(await call<NewApiKey>('POST', '/v1/api-keys', { ...identity, name }));
    onMade();
  }
  return (
    <>
      <Form action={action} submit="Make key" onSubmit={make}>
        <Select label="For" value={holder} options={HOLDERS} onChange={setHolder} />
        {isRecipient && (
          <label>
            Participant id
            <input
              required
              size={6}
              pattern="[A-Za-z0-9]{4}"
              title="Four letters or digits"
              value={id}
              onInput={(event) => setId(event.currentTarget.value)}
            />
          </label>
        )}
        <label>
          Name
          <input required value={name} onInput={(event) => setName(event.currentTarget.value)} />
        </label>
      </Form>
      <Failure error={action.error} />
      {made && (
        <p class="notice good" role="status">
          The key for {made.name} is shown only this once: <code>{made.key}</code>
        </p>
      )}
    </>
  );
}

export function Keys(): JSX.Element {
  const resource = useResource<{ keys: ApiKey[] }>('/v1/api-keys');
  const revocation = ({ id, name, revokedAt }: ApiKey): JSX.Element | string =>
    revokedAt ? (
      `Revoked ${when(revokedAt)}`
    ) : (
      <Confirm
        verb="Revoke"
        question={`Revoke ${name}?`}
        onConfirm={() => remove(`/v1/api-keys/${id}`).then(resource.reload)}
      >
        It stops working at once.
      </Confirm>
    );
  return (
    <>
      <h1>Keys</h1>
      <NewKey onMade={resource.reload} />
      <Loaded from={resource}>
        {({ keys }) => (
          <Table
            label="Keys"
            rows={keys.toReversed()}
            empty="No key has been made yet."
            columns={[
              ['Name', (key) => key.name, 'prose'],
              ['For', (key) => (key.recipient ? recipientLabel(key.recipient) : key.kind)],
              ['Made', (key) => when(key.createdAt)],
              ['Revocation', revocation],
            ]}
          />
        )}
      </Loaded>
    </>
  );
}
