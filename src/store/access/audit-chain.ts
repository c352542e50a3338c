// Reads the audit trail's chain. A trigger makes it: prisma/migrations/20261224010000_access says how, and why.

import type { AuditVerification, ChainFault } from '../../resources/audit.js';
import { utc } from '../delivery/file-fields.js';
import { type Database, sql, type Transaction } from '../postgres/database.js';

/** Each query must end well before its connection is taken for lost. */
const LINKS_AT_A_TIME = 5000;

interface BadEntry {
  readonly id: bigint | null;
  readonly fault: ChainFault;
}

interface Link {
  readonly id: bigint;
  readonly position: bigint;
  readonly previousId: bigint | null;
  readonly hash: string | null;
  readonly expectedHash: string;
}

/** The hash is stated here again, since whoever can change an entry may be able to change the trigger's function too. */
function linksAfter(tx: Transaction, last: Link | undefined): Promise<Link[]> {
  const isLater = last ? sql`chain_position > ${last.position}` : sql`chain_position IS NOT NULL`;
  return tx.rows<Link>(sql`
    SELECT id, chain_position AS position, previous_id AS "previousId", hash,
      encode(sha256(convert_to(jsonb_build_array(
        lag(hash, 1, ${last?.hash ?? null}::text) OVER (ORDER BY chain_position), chain_position, id, ${utc('at')},
        actor, key_id, action, run_number, subject, details, changed_nothing
      )::text, 'UTF8')), 'hex') AS "expectedHash"
    FROM (SELECT * FROM audit_entries WHERE ${isLater} ORDER BY chain_position LIMIT ${LINKS_AT_A_TIME}) entries
    ORDER BY chain_position`);
}

async function* allLinks(tx: Transaction): AsyncGenerator<Link> {
  for (let links = await linksAfter(tx, undefined); links.length > 0; links = await linksAfter(tx, links.at(-1)))
    yield* links;
}

/** The entry has left its place in the chain: it was either removed or moved. */
async function displaced({ prisma }: Transaction, id: bigint): Promise<BadEntry> {
  return { id, fault: (await prisma.auditEntry.count({ where: { id } })) === 0 ? 'missing' : 'changed' };
}

async function faultOf(tx: Transaction, link: Link, before: Link | undefined): Promise<BadEntry | undefined> {
  const follows = link.previousId === (before?.id ?? null);
  const isAfterGap = link.position > (before?.position ?? 0n) + 1n;
  if (!follows && isAfterGap && link.previousId !== null) return displaced(tx, link.previousId);
  return follows && link.hash === link.expectedHash ? undefined : { id: link.id, fault: 'changed' };
}

/** No later entry vouches for the last, so it is held to the head that the trigger keeps. */
async function faultAtEnd(tx: Transaction, last: Link | undefined): Promise<BadEntry | undefined> {
  const head = await tx.prisma.auditChain.findFirst();
  if (head && head.headHash === (last?.hash ?? null)) return undefined;
  if (head?.headId && head.headPosition > (last?.position ?? 0n)) return displaced(tx, head.headId);
  return { id: last?.id ?? null, fault: 'changed' };
}

async function firstUnchained(tx: Transaction): Promise<BadEntry | undefined> {
  const [entry] = await tx.rows<{ id: bigint }>(
    sql`SELECT id FROM audit_entries WHERE chain_position IS NULL AND action NOT LIKE 'file.%' ORDER BY id LIMIT 1`,
  );
  return entry && { id: entry.id, fault: 'unchained' };
}

/** `knownHead` is a hash that someone noted earlier. It shows a chain that has been cut short, or made again. */
export function verifyChain(db: Database, knownHead: string | undefined): Promise<AuditVerification> {
  return db.transaction(async (tx) => {
    let entries = 0;
    let last: Link | undefined;
    let bad: BadEntry | undefined;
    let hasKnownHead = knownHead === undefined;
    for await (const link of allLinks(tx)) {
      entries++;
      bad ??= await faultOf(tx, link, last);
      hasKnownHead ||= link.hash === knownHead;
      last = link;
    }
    bad ??= (await faultAtEnd(tx, last)) ?? (await firstUnchained(tx));
    if (!hasKnownHead) bad ??= { id: null, fault: 'unknown-head' };
    return {
      ok: !bad,
      entries,
      head: last?.hash ?? null,
      firstBad: bad?.id?.toString() ?? null,
      fault: bad?.fault ?? null,
    };
  }, 'RepeatableRead');
}
