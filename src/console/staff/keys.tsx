import type { JSX } from 'preact';
import type { ApiKey, Revocation } from '../../resources/access.js';
import { byId } from '../../support/collections.js';
import { useAddress } from '../address.js';
import { jsonOf, send, withQuery } from '../api.js';
import { useResource } from '../data.js';
import { holderOf, when } from '../format.js';
import { useMay } from '../identity.js';
import { Badge } from '../parts/badge.js';
import { Confirm } from '../parts/confirm.js';
import { anyOf, Filter, matches, TypedFilter } from '../parts/controls.js';
import { expiresSoon } from '../parts/key-expiry.js';
import { Loaded } from '../parts/loaded.js';
import { type Column, Table } from '../parts/table.js';
import { Title } from '../parts/title.js';
import { NewKey } from './new-key.js';

const shownStatus = (key: ApiKey): string => (expiresSoon(key) ? 'expiring' : key.status);

async function revoke({ id }: ApiKey): Promise<string | null> {
  const reply = await send('DELETE', `/v1/api-keys/${id}`);
  return reply.status === 204 ? null : (await jsonOf<Revocation>(reply)).warning;
}

function Revoke({ apiKey }: { apiKey: ApiKey }): JSX.Element {
  return (
    <Confirm
      verb="Revoke"
      isFinal
      isOffered={!apiKey.revokedAt}
      question={`Revoke the key "${apiKey.name}"?`}
      work={() => revoke(apiKey)}
      outcome={apiKey.replacedBy ? (warning) => <p class="notice">It is revoked. {warning}</p> : undefined}
    >
      It is for <strong>{holderOf(apiKey)}</strong>, and stops working at once.
      {apiKey.replacedBy && ' The key that replaced it is not revoked with it.'}
    </Confirm>
  );
}

function Status({ apiKey, successor }: { apiKey: ApiKey; successor?: ApiKey }): JSX.Element {
  const { status, revokedAt, stopsAt } = apiKey;
  const end = revokedAt ?? stopsAt;
  return (
    <span>
      <Badge state={shownStatus(apiKey)} />
      {end && <small>{`${status === 'working' ? 'Until' : 'Since'} ${when(end)}`}</small>}
      {successor && <small>Replaced by the key of {when(successor.createdAt)}</small>}
    </span>
  );
}

const Made = ({ createdAt, createdBy, replaces }: ApiKey): JSX.Element => (
  <span>
    {when(createdAt)}
    <small>{replaces ? 'By its holder, to replace another' : createdBy && `By ${createdBy.name}`}</small>
  </span>
);

function KeyTable({ keys }: { keys: readonly ApiKey[] }): JSX.Element {
  const { search, status } = useAddress().query;
  const keysById = byId(keys);
  const columns: Column<ApiKey>[] = [
    [
      'Key',
      (key) => (
        <span>
          <a href={withQuery('#/audit', { key: key.name })}>{key.name}</a>
          <small>For {holderOf(key)}</small>
        </span>
      ),
      'prose',
    ],
    ['Status', (key) => <Status apiKey={key} successor={keysById.get(key.replacedBy ?? '')} />],
    ['Last used', (key) => when(key.lastUsedAt) || 'Never'],
    ['Made', (key) => <Made {...key} />],
  ];
  if (useMay('administer')) columns.push(['Action', (key) => <Revoke apiKey={key} />]);
  const isWanted = (key: ApiKey): boolean =>
    (!status || status === key.status || status === shownStatus(key)) && matches(search, key.name, holderOf(key));
  return (
    <Table
      label="Keys"
      rows={keys.toReversed().filter(isWanted)}
      empty={keys.length > 0 ? 'No key fits these filters.' : 'No key has been made yet.'}
      columns={columns}
    />
  );
}

export function Keys(): JSX.Element {
  return (
    <>
      <Title text="Keys" />
      {useMay('administer') && (
        <>
          <h2>Make a key</h2>
          <NewKey />
          <h2>All keys</h2>
        </>
      )}
      <div class="fields">
        <TypedFilter name="search" label="Find a key" />
        <Filter
          name="status"
          label="Status"
          options={anyOf(['working', 'expiring', 'expired', 'replaced', 'revoked'])}
        />
      </div>
      <Loaded from={useResource<{ keys: ApiKey[] }>('/v1/api-keys')}>{({ keys }) => <KeyTable keys={keys} />}</Loaded>
    </>
  );
}
