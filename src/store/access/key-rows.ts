// What a row of `api_keys` means: whether the key works, whom it opens, and how it is shown.

import { type Recipient, recipientLabel, recipientOfLabel } from '../../domain/addressee.js';
import type { ApiKey, Company, KeyStatus } from '../../resources/access.js';
import { listed } from '../../support/wording.js';
import type { ApiKey as KeyRow } from '../prisma/client.js';

export type { KeyRow };
export type Lifetime = Pick<KeyRow, 'revokedAt' | 'expiresAt' | 'overlapEndsAt'>;

/** Companies' names, by labels such as `X:ALFA`. */
export type CompanyNames = ReadonlyMap<string, string>;

/** When the key stops of itself: at its expiry or at the end of its overlap with its successor, whichever is first. */
export function stopOf({ expiresAt, overlapEndsAt }: Lifetime): Date | null {
  return expiresAt && overlapEndsAt && overlapEndsAt < expiresAt ? overlapEndsAt : (expiresAt ?? overlapEndsAt);
}

export function statusOf(key: Lifetime): KeyStatus {
  if (key.revokedAt) return 'revoked';
  const stop = stopOf(key);
  if (!stop || stop > new Date()) return 'working';
  return stop === key.expiresAt ? 'expired' : 'replaced';
}

export const companiesOf = (recipients: readonly Recipient[], names: CompanyNames): Company[] =>
  recipients.map((recipient) => ({ ...recipient, name: names.get(recipientLabel(recipient)) ?? null }));

export function keyResource(row: KeyRow, names: CompanyNames, replacedBy: string | null = null): ApiKey {
  const recipients = row.recipients.map(recipientOfLabel);
  const companies = companiesOf(recipients, names);
  const only = companies.length === 1 ? companies[0] : undefined;
  return {
    id: row.id,
    kind: row.kind,
    name: row.name,
    recipients,
    companies,
    recipient: only ? { role: only.role, id: only.id } : null,
    companyName: only?.name ?? null,
    status: statusOf(row),
    createdAt: row.createdAt.toISOString(),
    createdBy: row.createdByName === null ? null : { id: row.createdByKeyId, name: row.createdByName },
    expiresAt: row.expiresAt?.toISOString() ?? null,
    stopsAt: stopOf(row)?.toISOString() ?? null,
    revokedAt: row.revokedAt?.toISOString() ?? null,
    lastUsedAt: row.lastUsedAt?.toISOString() ?? null,
    replaces: row.replaces,
    replacedBy,
  };
}

/** A key's own name is anyone's choice, so the line also names the companies that the key opens. */
export function describeKey({ kind, id, name, companies }: ApiKey): string {
  const opened = companies.map(
    (company) => `${company.name ?? 'a party that is not in the standing data'} (${recipientLabel(company)})`,
  );
  return `${kind} key ${id} (${name})${opened.length > 0 ? ` for ${listed(opened)}` : ''}`;
}

/** What the audit trail keeps of a key. */
export const keyDetails = ({ id, kind, name, companies, expiresAt }: ApiKey) => ({
  key: { id, kind, name, companies, expiresAt },
});
