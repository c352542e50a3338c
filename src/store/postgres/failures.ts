import { codesOf, messageOf } from '../../support/errors.js';

/** Socket errors; Postgres's codes for lost connections, shutdowns, conflicts, time-outs and standbys; and Prisma's for the same. */
const PASSING =
  /^(E(CONN\w+|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|HOSTUNREACH|NETUNREACH)|08...|57P0[1235]|53300|57014|55P03|25006|25P03|40001|40P01|P100[128]|P1017|P202[48]|P203[47])$/;
const PASSING_MESSAGES =
  /Connection terminated|timeout exceeded when trying to connect|timeout expired|Query read timeout|not queryable|terminating connection|the database system is|Server has closed the connection|Can't reach database server|during recovery|read-only transaction|statement timeout|too many connections|remaining connection slots|has encountered a connection error/;

/** Whether Postgres was out of reach, so that the same work may well succeed later. */
export function isOutage(error: unknown): boolean {
  return codesOf(error).some((code) => PASSING.test(code)) || PASSING_MESSAGES.test(messageOf(error));
}

/** The description is for a caller, and so it leaves out the server's own words. */
export function describeOutage(error: unknown): string {
  const said = `${codesOf(error).join(' ')} ${messageOf(error)}`;
  if (/25006|during recovery|read-only/.test(said)) return 'Postgres is read-only, as a standby is.';
  if (/57014|55P03|statement timeout/.test(said)) return 'Postgres cancelled a statement that took too long.';
  return /53300|P2037|too many connections/.test(said)
    ? 'Postgres has no connection to spare.'
    : 'Postgres is out of reach.';
}

export function isDiskFull(error: unknown): boolean {
  return codesOf(error).some((code) => ['ENOSPC', 'EDQUOT', '53100'].includes(code));
}

/** The cause is for an operator, in a run's `error` or the log. */
export const causeOf = (error: unknown): string =>
  isDiskFull(error) ? "the database's disk is full" : messageOf(error);
