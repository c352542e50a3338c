import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { AuditEntry } from '../../resources/audit.js';
import type { AuditDetails } from '../../resources/audit-details.js';
import { sortedBy } from '../../support/collections.js';
import { counted, listed } from '../../support/wording.js';
import { fieldTitle, holderOf } from '../format.js';
import { Facts } from '../parts/facts.js';
import { CloseButton, Modal } from '../parts/modal.js';
import { Table } from '../parts/table.js';
import { DeletedRows } from './standing-changes.js';
import { columnOf } from './standing-tables.js';

function asText(value: unknown): string {
  if (Array.isArray(value)) return listed(value.map(asText));
  return value && typeof value === 'object' ? JSON.stringify(value, null, 1) : String(value ?? '');
}

type SomeRowsProps = NonNullable<AuditDetails['before']> & Pick<AuditDetails, 'kind'> & { readonly label: string };

function SomeRows({ label, kind, count, rows }: SomeRowsProps): JSX.Element {
  // Postgres keeps no order of a row's columns, so the id is put first and the dates last.
  const id = kind?.replace('-', '_').replace(/s$/, '_id');
  const names = sortedBy(
    Object.keys(rows[0] ?? {}),
    (name) => (name === id ? -1 : Number(name.startsWith('effective'))),
    (name) => name,
  );
  return (
    <>
      <h2>
        {label}: {counted(count, 'row')}
        {rows.length < count && `, of which the trail keeps the first ${rows.length}`}
      </h2>
      <Table label={label} rows={rows} columns={names.map(columnOf)} />
    </>
  );
}

function Details({ id, hash, details }: AuditEntry): JSX.Element {
  const { before, after, standingData, key, ...others } = details ?? {};
  return (
    <>
      <Facts
        facts={[
          ['Entry', id],
          ['Key', key && `"${key.name}" (${key.id}), for ${holderOf(key)}`],
          ...Object.entries(others).map(([name, value]) => [fieldTitle(name), asText(value)] as const),
          ['Hash', hash && <code>{hash}</code>],
        ]}
      />
      {before && <SomeRows label="Before" kind={others.kind} {...before} />}
      {after && <SomeRows label="After" kind={others.kind} {...after} />}
      {standingData && <DeletedRows {...standingData} />}
    </>
  );
}

export function EntryDetails({ entry, heading }: { entry: AuditEntry; heading: string }): JSX.Element {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <>
      <button type="button" class="link" onClick={() => setIsOpen(true)}>
        Details
      </button>
      {isOpen && (
        <Modal heading={heading} onClose={() => setIsOpen(false)}>
          <Details {...entry} />
          <CloseButton />
        </Modal>
      )}
    </>
  );
}
