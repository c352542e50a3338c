// The pg driver encrypts or does not, as it is told. psql finds out what the server wants, and so does this file.

import { existsSync } from 'node:fs';
import { ConfigurationError, codeOf, messageOf } from '../../support/errors.js';
import { connected } from './connections.js';

/** Debian and Alpine, Red Hat, SUSE and macOS keep the authorities that they trust in these files. */
const SYSTEM_AUTHORITIES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
/** Without `sslmode`, any of these has already told the driver what to do. */
const OTHER_TLS_PARAMETERS = ['ssl', 'sslrootcert', 'sslcert', 'sslkey', 'sslnegotiation'];
/** Postgres gives this code when pg_hba.conf has no line for a connection, which may be because of its encryption. */
const NOT_AUTHORISED = '28000';

const parametersOf = (url: string): URLSearchParams => new URLSearchParams(/\?(.*)/.exec(url)?.[1]);

function withParameters(url: string, changes: Record<string, string | undefined>): string {
  const parameters = parametersOf(url);
  for (const [name, value] of Object.entries(changes))
    if (value === undefined) parameters.delete(name);
    else parameters.set(name, value);
  return `${url.replace(/\?.*/, '')}?${parameters}`;
}

/** Where the system has no such file, Node's own list of authorities serves. */
function withSystemAuthorities(url: string): string {
  if ((parametersOf(url).get('sslmode') ?? 'verify-full') !== 'verify-full')
    throw new ConfigurationError('sslrootcert=system needs sslmode=verify-full, as it does in psql.');
  const sslrootcert = process.env.SSL_CERT_FILE || SYSTEM_AUTHORITIES.find(existsSync);
  return withParameters(url, { sslmode: 'verify-full', sslrootcert });
}

/** Gives the error that a connection meets, if any. */
const failureOf = (url: string): Promise<unknown> => connected(url, async () => {}).catch((error) => error);

/**
 * Gives the address with its use of TLS settled. With `prefer`, which is the default, and with `allow`, it encrypts
 * unless the server has no TLS, or lets this user in only without it. Any other failure is thrown.
 */
export async function negotiateTls(url: string): Promise<string> {
  const parameters = parametersOf(url);
  if (parameters.get('sslrootcert') === 'system') return withSystemAuthorities(url);
  const isUnstated = !process.env.PGSSLMODE && !OTHER_TLS_PARAMETERS.some((name) => parameters.has(name));
  const mode = parameters.get('sslmode') ?? (isUnstated ? 'prefer' : undefined);
  if (mode !== 'prefer' && mode !== 'allow') return url;

  const encrypted = withParameters(url, { sslmode: 'no-verify', uselibpqcompat: undefined });
  const plain = parameters.has('sslmode') ? withParameters(url, { sslmode: 'disable' }) : url;
  const failure = await failureOf(encrypted);
  if (!failure) return encrypted;
  // The driver gives this failure no code.
  if (/does not support SSL/.test(messageOf(failure))) return plain;
  const mayBeTls = codeOf(failure) === NOT_AUTHORISED || /^(ERR_SSL_|EPROTO$)/.test(codeOf(failure) ?? '');
  if (mayBeTls && !(await failureOf(plain))) return plain;
  throw failure;
}
