import { type Recipient, recipientLabel } from '../../domain/addressee.js';
import type { Whoami } from '../../resources/access.js';
import type { Caller } from '../../resources/callers.js';
import { sha256Of } from '../../support/digest.js';
import type { Database } from '../postgres/database.js';
import { installationId } from '../postgres/installation.js';
import { companyNames } from '../standing/standing-data.js';
import { companiesOf, type Lifetime, stopOf } from './key-rows.js';

/**
 * The `pull` of 1.0 and 1.1 names its place in the feed after `installation` and `recipient`. Two sets of ids that
 * shared a place would skip each other's files, so each set is given an installation of its own: a UUID of version 8.
 */
function installationFor(installation: string, recipients: readonly Recipient[]): string {
  if (recipients.length < 2) return installation;
  const digest = sha256Of([installation, ...recipients.map(recipientLabel)].join(' '));
  return digest.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}

export async function identityOf(db: Database, key: Caller & Lifetime): Promise<Whoami> {
  const { keyId, kind, name, recipients } = key;
  return {
    keyId,
    kind,
    name,
    recipients: [...recipients],
    companies: recipients.length > 0 ? companiesOf(recipients, await companyNames(db)) : [],
    // The `pull` of 1.0 and 1.1 acknowledges nothing if this is null.
    recipient: recipients[0] ?? null,
    expiresAt: key.expiresAt?.toISOString() ?? null,
    stopsAt: stopOf(key)?.toISOString() ?? null,
    installation: installationFor(await installationId(db), recipients),
  };
}
