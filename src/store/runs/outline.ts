import { isoDate, isoInstant } from '../../domain/calendar.js';
import type { PeriodCorrection } from '../../domain/correction.js';
import type { RunDetails, RunOutline } from '../../domain/run.js';
import type { BmUnit } from '../../domain/standing-data.js';
import { Problem } from '../../resources/problems.js';
import { groupBy } from '../../support/collections.js';
import { raw, type Session, sql } from '../postgres/database.js';
import type { DemandControlEvent, Run } from '../prisma/client.js';
import { asCcc, asDistributor, asGspGroup, asSupplier, BM_UNIT_FIELDS } from '../standing/standing-data.js';
import { absenceOfRun, requireRunIsThere } from './absence.js';
import { asCorrection, CORRECTION_FIELDS, type CorrectionRow } from './correction-rows.js';

function detailsOf(run: Run, events: readonly DemandControlEvent[]): RunDetails {
  return {
    runNumber: run.runNumber,
    settlementDate: isoDate(run.settlementDate),
    settlementCode: run.settlementCode,
    settlementCodeDescription: run.settlementCodeDescription,
    runDate: isoDate(run.runDate),
    runType: run.runType,
    userName: run.userName,
    status: run.status,
    statusDescription: run.statusDescription,
    mds: { runNumber: run.mdsRunNumber, runDate: isoDate(run.mdsRunDate) },
    saa: {
      runNumber: run.saaRunNumber,
      settlementDate: isoDate(run.saaSettlementDate),
      runTypeId: run.saaRunTypeId,
      cdcsExtractNumber: run.cdcsExtractNumber,
    },
    systemParticipants: run.systemParticipants,
    demandControlEvents: events.map((event) => ({
      id: event.eventId,
      start: isoInstant(event.startsAt),
      end: isoInstant(event.endsAt),
    })),
  };
}

/** Each GSP Group's corrections, by period. They are read in SQL, since Prisma's Decimal keeps only 20 digits through the scaling. */
export async function loadCorrections(db: Session, runNumber: number): Promise<Map<string, PeriodCorrection[]>> {
  const rows = await db.rows<CorrectionRow & { due: number }>(sql`
    SELECT (SELECT sum(period_count)::integer FROM runs JOIN run_gsp_groups USING (run_number) WHERE run_number = ${runNumber}) AS due,
      ${raw(CORRECTION_FIELDS)}
    FROM corrections WHERE run_number = ${runNumber} ORDER BY period`);
  // A missing factor would be read as 0.
  if (rows.length !== rows[0]?.due) {
    await requireRunIsThere(db, runNumber);
    throw new Problem('content-damaged', `Run ${runNumber} has lost some of its factors. Restore it from a backup.`);
  }
  return new Map([...groupBy(rows, (row) => row.groupId)].map(([id, own]) => [id, own.map(asCorrection)]));
}

export async function loadOutline(db: Session, runNumber: number): Promise<RunOutline> {
  const run = await db.prisma.run.findUnique({
    where: { runNumber },
    include: {
      events: true,
      gspGroups: { orderBy: { gspGroupId: 'asc' } },
      suppliers: true,
      distributors: true,
      cccs: true,
    },
  });
  if (!run) throw await absenceOfRun(db, runNumber);
  const corrections = await loadCorrections(db, runNumber);
  return {
    details: detailsOf(run, run.events),
    gspGroups: run.gspGroups.map((group) => ({
      ...asGspGroup(group),
      corrections: corrections.get(group.gspGroupId) ?? [],
    })),
    suppliers: run.suppliers.map(asSupplier),
    distributors: run.distributors.map(asDistributor),
    cccs: run.cccs.map(asCcc),
  };
}

/** Each filter that is given narrows the units. */
export interface UnitFilter {
  readonly supplierIds?: readonly string[];
  readonly gspGroupId?: string;
  readonly bmUnitId?: string;
}

export function loadUnits(
  db: Session,
  runNumber: number,
  { supplierIds, gspGroupId, bmUnitId }: UnitFilter = {},
): Promise<BmUnit[]> {
  return db.rows<BmUnit>(sql`
    SELECT ${BM_UNIT_FIELDS}
    FROM run_bm_units
    WHERE run_number = ${runNumber}
      AND coalesce(supplier_id = ANY(${supplierIds ?? null}::text[]), true)
      AND coalesce(gsp_group_id = ${gspGroupId ?? null}::text, true)
      AND coalesce(bm_unit_id = ${bmUnitId ?? null}::text, true)`);
}

/** The noun of the first filter that names something which none of the runs has for these suppliers. */
export async function unknownInRuns(
  { prisma }: Session,
  runNumbers: readonly number[],
  supplierIds: readonly string[] | undefined,
  { supplier, gspGroup, bmUnit, ccc }: { supplier?: string; gspGroup?: string; bmUnit?: string; ccc?: number },
): Promise<string | undefined> {
  const runNumber = { in: [...runNumbers] };
  const supplierId = { in: supplierIds && [...supplierIds], equals: supplier };
  if (supplier && !(await prisma.runSupplier.findFirst({ where: { runNumber, supplierId } }))) return 'supplier';
  if (gspGroup && !(await prisma.runGspGroup.findFirst({ where: { runNumber, gspGroupId: gspGroup } })))
    return 'GSP Group';
  if (ccc && !(await prisma.runCcc.findFirst({ where: { runNumber, cccId: ccc } }))) return 'class';
  if (bmUnit && !(await prisma.runBmUnit.findFirst({ where: { runNumber, supplierId, bmUnitId: bmUnit } })))
    return 'BM Unit';
  return undefined;
}
