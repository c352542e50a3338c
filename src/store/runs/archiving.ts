// Postgres's side of moving a run's bulk to the archive and back. Each change is made under the run's lock.

import { randomUUID } from 'node:crypto';
import { type ArchiveReader, type RunCopy, sectionPiece } from '../../archive/format.js';
import { DAY_MS } from '../../domain/calendar.js';
import type { RenderedFile } from '../../domain/rendered-file.js';
import { THE_SERVICE } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import { present } from '../../support/collections.js';
import { audit } from '../access/audit.js';
import { copySections } from '../delivery/sections.js';
import { copyIn, withLongSilence } from '../postgres/connections.js';
import { type Database, type Session, sql, type Transaction } from '../postgres/database.js';
import { installationId } from '../postgres/installation.js';
import { currentWitness, isSameWitness, openRunCopy, type Witness } from './archive-identity.js';
import { BULK_TABLES, readTablePiece } from './bulk.js';
import { addChore, type Chore, endChore } from './chores.js';
import { type LockedRun, lockRun } from './transitions.js';

/** A few runs that cannot be archived hold up no other. Past this many, it is the archive that is at fault. */
const MOST_FAILING_MOVES = 20;

export async function requestMove(tx: Transaction, run: LockedRun, kind: 'archive' | 'restore'): Promise<void> {
  const { runNumber } = run;
  if (run.state !== 'published' && run.state !== 'withdrawn')
    throw new Problem(
      'wrong-state',
      `Run ${runNumber} is ${run.state}; only a published or withdrawn run can be ${kind === 'archive' ? 'archived' : 'restored'}.`,
    );
  await tx.prisma.chore.deleteMany({ where: { runNumber, kind: kind === 'archive' ? 'restore' : 'archive' } });
  // A reissue leaves an archived run with new sections in Postgres.
  const isNeeded =
    kind === 'restore'
      ? run.isArchived
      : !run.isArchived || (await tx.prisma.section.count({ where: { runNumber } })) > 0;
  if (!isNeeded) return;
  // No other database picks the same name, not even one that was restored from a backup of this.
  const folder = `${await installationId(tx)}/${runNumber}-${randomUUID()}`;
  if (kind === 'archive') await tx.prisma.archiveCopy.createMany({ data: { runNumber, folder }, skipDuplicates: true });
  await addChore(tx, runNumber, kind);
}

/** Asks for the oldest run that is due to be archived. One that was restored is left for as long again, and at least a day. */
export async function archiveOneByAge(db: Database, days: number): Promise<void> {
  const before = (age: number): Date => new Date(Date.now() - age * DAY_MS);
  const moving = await db.prisma.chore.findMany({
    where: { kind: 'archive' },
    select: { runNumber: true, failures: true },
  });
  if (moving.some(({ failures }) => failures === 0) || moving.length >= MOST_FAILING_MOVES) return;
  const due = await db.prisma.run.findFirst({
    where: {
      archivedAt: null,
      publishedAt: { lte: before(days) },
      runNumber: { notIn: moving.map(({ runNumber }) => runNumber) },
      NOT: { archiveCopy: { restoredAt: { not: null, gt: before(Math.max(days, 1)) } } },
    },
    orderBy: { publishedAt: 'asc' },
    select: { runNumber: true },
  });
  if (!due) return;
  await db.transaction(async (tx) => {
    const run = await lockRun(tx, due.runNumber);
    if (run) await requestMove(tx, run, 'archive');
  });
}

export async function archiveCopyOf(
  { prisma }: Session,
  runNumber: number,
): Promise<{ folder: string; manifest: string | null } | null> {
  return prisma.archiveCopy.findUnique({ where: { runNumber }, select: { folder: true, manifest: true } });
}

export interface ArchivedFile extends Pick<RenderedFile, 'header' | 'trailer' | 'sha256'> {
  readonly name: string;
  readonly sections: readonly string[];
}

export async function filesToArchive({ prisma }: Session, runNumber: number): Promise<ArchivedFile[]> {
  const rows = await prisma.file.findMany({ where: { runNumber, publishedAt: { not: null } }, orderBy: { id: 'asc' } });
  return rows.map(({ name, header, sectionDigests, trailer, sha256 }) => ({
    name,
    header: present(header, 'a header'),
    sections: sectionDigests,
    trailer: present(trailer, 'a trailer'),
    sha256: present(sha256, 'a digest'),
  }));
}

export interface WrittenCopy extends RunCopy {
  readonly bytes: number;
  readonly fileCount: number;
  /** What the place was seen to hold, once the copy was in it. */
  readonly witness: Witness | undefined;
}

/** Takes the bulk out of Postgres. It gives `changed` instead if the run or the archive has changed since the copy was made. */
export function recordArchived(
  db: Database,
  chore: Chore,
  { manifest, bytes, fileCount, witness }: WrittenCopy,
): Promise<'done' | 'changed' | 'called off'> {
  const where = { runNumber: chore.runNumber };
  return db.transaction(async (tx) => {
    const { prisma } = tx;
    if (!(await lockRun(tx, chore.runNumber))) return 'called off';
    if ((await prisma.file.count({ where })) !== fileCount) return 'changed';
    // Moves are recorded one at a time. Otherwise two workers with different addresses could each start an archive.
    await tx.rows(sql`SELECT FROM installation FOR NO KEY UPDATE`);
    if (!isSameWitness(await currentWitness(tx.client), witness)) return 'changed';
    if (!(await endChore(tx, chore))) return 'called off';
    await withLongSilence(tx.client, async () => {
      await prisma.section.deleteMany({ where });
      await prisma.unitSeries.deleteMany({ where });
      await prisma.classTotal.deleteMany({ where });
      await prisma.disconnection.deleteMany({ where });
    });
    await prisma.archiveCopy.updateMany({ where, data: { manifest, bytes, isLost: false } });
    await prisma.run.updateMany({ where, data: { archivedAt: new Date() } });
    await audit(tx, THE_SERVICE, {
      action: 'run.archived',
      subject: `run ${chore.runNumber}`,
      runNumber: chore.runNumber,
    });
    return 'done';
  });
}

async function restorePiece(tx: Transaction, runNumber: number, archive: ArchiveReader, name: string): Promise<void> {
  const [kind = '', sha256 = ''] = name.split('/');
  if (name === sectionPiece(sha256))
    return copySections(tx.client, runNumber, [{ sha256, data: present(await archive.read(name), name) }]);
  // The table's name goes into SQL, so it is taken from our own list, and not from the manifest.
  const table = Object.values(BULK_TABLES).find((each) => each === kind);
  await copyIn(tx.client, present(table, kind), [await readTablePiece(archive, name)]);
}

/** Copies the bulk back in one transaction. The archive's objects stay, since a backup may still point at them. */
export function restoreBulk(db: Database, chore: Chore): Promise<void> {
  const { runNumber } = chore;
  return db.transaction(async (tx) => {
    const run = await lockRun(tx, runNumber);
    if (!(await endChore(tx, chore)) || !run?.isArchived) return;
    const { folder, manifest } = present(await archiveCopyOf(tx, runNumber), "the run's copy");
    const archive = await openRunCopy(db, { folder, manifest: present(manifest, 'the manifest') });
    for (const name of archive.names) await restorePiece(tx, runNumber, archive, name);
    await tx.prisma.archiveCopy.updateMany({ where: { runNumber }, data: { restoredAt: new Date() } });
    await tx.prisma.run.updateMany({ where: { runNumber }, data: { archivedAt: null } });
    await audit(tx, THE_SERVICE, { action: 'run.restored', subject: `run ${runNumber}`, runNumber });
  });
}
