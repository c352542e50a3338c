import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Role, recipientLabel } from '../../domain/addressee.js';
import { isoDate } from '../../domain/calendar.js';
import type { Company, NewApiKey } from '../../resources/access.js';
import { sortedBy } from '../../support/collections.js';
import { listed } from '../../support/wording.js';
import { call } from '../api.js';
import { useResource } from '../data.js';
import { companyTitle, holderOf, ROLE_NAMES } from '../format.js';
import { Form, textOf } from '../parts/actions.js';
import { DATE_INPUT, Select } from '../parts/controls.js';

const HOLDERS = {
  ...ROLE_NAMES,
  submitter: 'Submitter: sends runs',
  operator: 'Operator: releases and withdraws',
  auditor: 'Auditor: only reads',
  admin: 'Admin: does everything',
  monitor: 'Monitor: reads metrics',
};

const isRole = (holder: string): holder is Role => Object.hasOwn(ROLE_NAMES, holder);

/** The companies of a role in the standing data, by id. */
function useCompanyNames(role: Role): Map<string, string> {
  const noun = ROLE_NAMES[role].toLowerCase();
  const rows = useResource<Record<string, string>[]>(`/v1/standing-data/${noun}s`).data ?? [];
  return new Map(rows.map((row) => [row[`${noun}_id`] ?? '', row[`${noun}_name`] ?? '']));
}

interface CompanyProps {
  readonly names: ReadonlyMap<string, string>;
  readonly id: string;
  readonly isRequired: boolean;
  onChange(id: string): void;
}

/** Picks from the standing data. A company that is not there yet is given by its id. */
function CompanyFields({ names, id, isRequired, onChange }: CompanyProps): JSX.Element {
  const options = sortedBy(names, ([, name]) => name.toLowerCase()).map(
    ([each, name]) => [each, `${name} (${each})`] as const,
  );
  return (
    <>
      <Select
        label="Company"
        value={names.has(id) ? id : ''}
        options={[['', 'Choose, or give an id'], ...options]}
        onChange={onChange}
      />
      <label>
        Participant id
        <input
          required={isRequired}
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

function MadeKey({ made }: { made: NewApiKey }): JSX.Element {
  return (
    <>
      {made.warning && <p class="notice">{made.warning}</p>}
      <p class="notice good" role="status">
        The key "{made.name}", for <strong>{holderOf(made)}</strong>, is shown only this once: <code>{made.key}</code>
      </p>
    </>
  );
}

export function NewKey(): JSX.Element {
  const [holder, setHolder] = useState('X');
  const [id, setId] = useState('');
  const [added, setAdded] = useState<readonly Company[]>([]);
  const [name, setName] = useState('');
  const names = { X: useCompanyNames('X'), R: useCompanyNames('R') };
  const typed = isRole(holder) && id.length === 4 ? [{ role: holder, id, name: names[holder].get(id) ?? null }] : [];
  const companies = isRole(holder)
    ? [...new Map([...added, ...typed].map((each) => [recipientLabel(each), each])).values()]
    : [];
  // The usual name is worked out and never stored, so it cannot be left over from another company.
  const usualName = companies[0]?.name ?? companies[0]?.id;

  function make(fields: FormData): Promise<NewApiKey> {
    const lastDay = textOf(fields, 'lastDay');
    return call('POST', '/v1/api-keys', {
      kind: isRole(holder) ? 'recipient' : holder,
      name: name.trim() || usualName,
      recipients: isRole(holder) ? companies.map(({ role, id }) => ({ role, id })) : undefined,
      expiresAt: lastDay && new Date(`${lastDay}T23:59:59`).toISOString(),
    });
  }
  function choose(all: readonly Company[]): void {
    setAdded(all);
    setId('');
  }
  function clear(): void {
    choose([]);
    setName('');
  }
  return (
    <Form name="Make a key" verb="Make key" work={make} outcome={(made) => <MadeKey made={made} />} onDone={clear}>
      <Select label="For" value={holder} options={Object.entries(HOLDERS)} onChange={setHolder} />
      {isRole(holder) && (
        <>
          <CompanyFields names={names[holder]} id={id} isRequired={added.length === 0} onChange={setId} />
          <button type="button" disabled={typed.length === 0} onClick={() => choose(companies)}>
            Add another id
          </button>
        </>
      )}
      {companies.length > 0 && (
        <p class="wide">
          It will open the files of {listed(companies.map(companyTitle))}.{' '}
          <button type="button" onClick={() => choose([])}>
            Clear
          </button>
        </p>
      )}
      <label>
        Name of the key
        <input
          required={!usualName}
          placeholder={usualName}
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
      </label>
      <label>
        Last day (optional)
        <input name="lastDay" {...DATE_INPUT} min={isoDate(new Date())} />
      </label>
    </Form>
  );
}
