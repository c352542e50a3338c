import { type Role, recipientLabel } from '../../domain/addressee.js';
import { isoDate } from '../../domain/calendar.js';
import { parseScaled, WEIGHT_PLACES } from '../../domain/numbers/whole.js';
import type { BmUnit, Ccc, Dates, Distributor, GspGroup, StandingData, Supplier } from '../../domain/standing-data.js';
import { type Database, type Session, sql } from '../postgres/database.js';
import type * as Row from '../prisma/client.js';

// A run's copy of a row has the same columns as the standing row, less the dates.
type Copied<Model> = Omit<Model, 'runNumber'>;

export const asGspGroup = (row: Copied<Row.RunGspGroup>): GspGroup => ({ id: row.gspGroupId, name: row.gspGroupName });

export function asSupplier(row: Copied<Row.RunSupplier>): Supplier {
  return { id: row.supplierId, name: row.supplierName, bscPartyId: row.bscPartyId };
}

export function asDistributor(row: Copied<Row.RunDistributor>): Distributor {
  return { id: row.distributorId, name: row.distributorName };
}

/** A `BmUnit`, as columns. Prisma takes five times as long over a market's thousands. */
export const BM_UNIT_FIELDS = sql`
  bm_unit_id AS id, supplier_id AS "supplierId", gsp_group_id AS "gspGroupId", default_flag AS "isDefault"`;

export function asCcc(row: Copied<Row.RunCcc>): Ccc {
  return {
    id: row.cccId,
    marketSegment: row.marketSegment,
    connectionType: row.connectionType,
    componentIndicator: row.componentIndicator,
    measurementQuantity: row.measurementQuantity,
    qualityIndicatorSet: row.qualityIndicatorSet,
    scalingWeight: Number(parseScaled(row.scalingWeight.toFixed(), WEIGHT_PLACES)),
  };
}

function dated<Model extends { effectiveFrom: Date; effectiveTo: Date | null }, Item>(
  rows: Model[],
  convert: (row: Model) => Item,
): (Item & Dates)[] {
  return rows.map((row) => ({
    ...convert(row),
    effectiveFrom: isoDate(row.effectiveFrom),
    effectiveTo: row.effectiveTo && isoDate(row.effectiveTo),
  }));
}

export interface StoredStandingData {
  readonly revision: bigint;
  readonly data: StandingData;
}

async function revisionOf({ prisma }: Session): Promise<bigint> {
  return (await prisma.counter.findUniqueOrThrow({ where: { name: 'standing_revision' } })).value;
}

function readBmUnits(tx: Session): Promise<(BmUnit & Dates)[]> {
  return tx.rows<BmUnit & Dates>(sql`
    SELECT ${BM_UNIT_FIELDS},
      to_char(effective_from, 'YYYY-MM-DD') AS "effectiveFrom", to_char(effective_to, 'YYYY-MM-DD') AS "effectiveTo"
    FROM bm_units ORDER BY bm_unit_id, effective_from`);
}

async function readAll(tx: Session): Promise<StoredStandingData> {
  const { prisma } = tx;
  const byDate = { effectiveFrom: 'asc' } as const;
  return {
    revision: await revisionOf(tx),
    data: {
      'gsp-groups': (await prisma.gspGroup.findMany({ orderBy: { gspGroupId: 'asc' } })).map(asGspGroup),
      suppliers: dated(await prisma.supplier.findMany({ orderBy: [{ supplierId: 'asc' }, byDate] }), asSupplier),
      distributors: dated(
        await prisma.distributor.findMany({ orderBy: [{ distributorId: 'asc' }, byDate] }),
        asDistributor,
      ),
      'bm-units': await readBmUnits(tx),
      cccs: dated(await prisma.ccc.findMany({ orderBy: [{ cccId: 'asc' }, byDate] }), asCcc),
    },
  };
}

const lastRead = new WeakMap<Database, StoredStandingData>();

/** It changes seldom, and reading it holds up the event loop, so it is read again only when its revision moves. */
export async function loadStandingData(db: Database): Promise<StoredStandingData> {
  const known = lastRead.get(db);
  if (known && known.revision === (await revisionOf(db))) return known;
  const stored = await db.transaction(readAll, 'RepeatableRead');
  lastRead.set(db, stored);
  return stored;
}

/** Each supplier's and distributor's latest name, by its role and id. */
export async function companyNames(db: Database): Promise<Map<string, string>> {
  const { suppliers, distributors } = (await loadStandingData(db)).data;
  const named = (role: Role, rows: readonly Distributor[]) =>
    rows.map(({ id, name }) => [recipientLabel({ role, id }), name] as const);
  return new Map([...named('X', suppliers), ...named('R', distributors)]);
}
