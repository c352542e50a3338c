import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { recipientLabel } from '../../domain/addressee.js';
import type { ApiKey, NewApiKey } from '../../resources/access.js';
import { sortedBy } from '../../support/collections.js';
import { useAddress } from '../address.js';
import { call, remove } from '../api.js';
import { when } from '../format.js';
import { useAction, useResource } from '../hooks.js';
import { Confirm, Form, matches, Select, TypedFilter } from '../parts/controls.js';
import { Failure, Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { Title } from '../parts/title.js';

const HOLDERS = [
  ['X', 'Supplier'],
  ['R', 'Distributor'],
  ['submitter', 'Submitter'],
  ['admin', 'Admin'],
  ['monitor', 'Monitor'],
] as const;

/** Picks from the standing data. A company that is not there yet is given by its id. */
function Company({
  noun,
  id,
  onChange,
}: {
  noun: string;
  id: string;
  onChange(id: string, name?: string): void;
}): JSX.Element {
  const rows = useResource<Record<string, string>[]>(`/v1/standing-data/${noun}s`).value ?? [];
  const names = new Map(rows.map((row) => [row[`${noun}_id`] ?? '', row[`${noun}_name`] ?? '']));
  const options = sortedBy(names, ([, name]) => name.toLowerCase()).map(
    ([each, name]) => [each, `${name} (${each})`] as const,
  );
  return (
    <>
      <Select
        label="Company"
        value={names.has(id) ? id : ''}
        options={[['', 'Choose, or give an id'], ...options]}
        onChange={(each) => onChange(each, names.get(each))}
      />
      <label>
        Participant id
        <input
          required
          size={6}
          pattern="[A-Za-z0-9]{4}"
          title="Four letters or digits"
          value={id}
          onInput={(event) => onChange(event.currentTarget.value.toUpperCase())}
        />
      </label>
    </>
  );
}

function NewKey({ onMade }: { onMade(): void }): JSX.Element {
  const [holder, setHolder] = useState('X');
  const [id, setId] = useState('');
  const [name, setName] = useState('');
  const [made, setMade] = useState<NewApiKey>();
  const action = useAction();
  const isRecipient = holder.length === 1;
  function choose(company: string, companyName?: string): void {
    setId(company);
    if (companyName) setName(companyName);
  }
  async function make(): Promise<void> {
    const identity = isRecipient ? { kind: 'recipient', recipient: { role: holder, id } } : { kind: holder };
    setMade(await call<NewApiKey>('POST', '/v1/api-keys', { ...identity, name }));
    onMade();
  }
  return (
    <>
      <Form action={action} submit="Make key" onSubmit={make}>
        <Select label="For" value={holder} options={HOLDERS} onChange={setHolder} />
        {isRecipient && <Company noun={holder === 'X' ? 'supplier' : 'distributor'} id={id} onChange={choose} />}
        <label>
          Name of the key
          <input required value={name} onInput={(event) => setName(event.currentTarget.value)} />
        </label>
      </Form>
      <Failure error={action.error} />
      {made?.warning && <p class="notice">{made.warning}</p>}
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
  const { search } = useAddress().query;
  const revocation = ({ id, name, revokedAt }: ApiKey): JSX.Element | string =>
    revokedAt ? (
      `Revoked ${when(revokedAt)}`
    ) : (
      <Confirm
        verb="Revoke"
        isFinal
        question={`Revoke ${name}?`}
        onConfirm={() => remove(`/v1/api-keys/${id}`).then(resource.reload)}
      >
        It stops working at once.
      </Confirm>
    );
  return (
    <>
      <Title text="Keys" />
      <NewKey onMade={resource.reload} />
      <div class="fields">
        <TypedFilter name="search" label="Find a key" />
      </div>
      <Loaded from={resource}>
        {({ keys }) => (
          <Table
            label="Keys"
            rows={keys.toReversed().filter((key) => matches(search, key.name, key.companyName, key.recipient?.id))}
            empty={keys.length > 0 ? 'No key has that in its name.' : 'No key has been made yet.'}
            columns={[
              ['Name', (key) => key.name, 'prose'],
              [
                'For',
                (key) =>
                  key.recipient
                    ? `${key.companyName ?? 'Not in the standing data'} (${recipientLabel(key.recipient)})`
                    : key.kind,
                'prose',
              ],
              ['Last used', (key) => when(key.lastUsedAt) || 'Never'],
              ['Made', (key) => when(key.createdAt)],
              ['Revocation', revocation],
            ]}
          />
        )}
      </Loaded>
    </>
  );
}
