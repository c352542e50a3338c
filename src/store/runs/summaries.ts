import pg from 'pg';
import type { RunName } from '../../domain/current-run.js';
import { unpack } from '../../domain/numbers/packed-values.js';
import { sumOf } from '../../domain/numbers/period-values.js';
import { add, type Whole } from '../../domain/numbers/whole.js';
import { settlementDay } from '../../domain/settlement-day.js';
import {
  digestsOf,
  type RunSummary,
  SEGMENT_VALUES,
  type UnitSummary,
  type WeightedUnitSummary,
} from '../../domain/summary.js';
import { groupBy, present } from '../../support/collections.js';
import { type Connections, copyIn } from '../postgres/connections.js';
import { type CopyChunks, type CopyReader, CopyWriter } from '../postgres/copy-format.js';
import type { Session, Transaction } from '../postgres/database.js';
import { decodeRows } from './bulk-rows.js';
import { RUN_NAME, withIsoDate } from './run-name.js';

export interface EncodedSummary {
  readonly importWh: string;
  readonly exportWh: string;
  readonly digests: string[];
  /** These are the rows of `supplier_summaries`. */
  readonly rows: CopyChunks;
}

const COLUMNS = 'run_number, supplier_id, bm_unit_ids, gsp_group_ids, imports, exports, segments';

export function encodeSummary(summary: RunSummary<WeightedUnitSummary>): EncodedSummary {
  const out = new CopyWriter();
  const bySupplier = groupBy(summary.units, (unit) => unit.supplierId);
  for (const supplierId of summary.supplierIds) {
    const units = bySupplier.get(supplierId) ?? [];
    out.row(9).integer(summary.runNumber, 4).id(supplierId);
    for (const key of ['id', 'gspGroupId'] as const) out.array('text', units, (unit) => out.id(unit[key]));
    for (const key of ['imports', 'exports', 'segments', 'weightedImports', 'weightedExports'] as const)
      out.array('bytea', units, (unit) => out.packed(unit[key]));
  }
  const total = (key: 'imports' | 'exports'): string =>
    String(summary.units.reduce<Whole>((sum, unit) => add(sum, sumOf(unit[key])), 0));
  return { importWh: total('imports'), exportWh: total('exports'), digests: digestsOf(summary), rows: out.end() };
}

/** Does nothing if the run has its summary already. */
export async function insertSummary(
  tx: Transaction,
  runNumber: number,
  { rows, ...totals }: EncodedSummary,
): Promise<void> {
  const { count } = await tx.prisma.runSummary.createMany({ data: { runNumber, ...totals }, skipDuplicates: true });
  if (count > 0) await copyIn(tx.client, 'supplier_summaries', rows);
}

interface SupplierRow<Unit> {
  readonly supplierId: string;
  readonly units: readonly Unit[];
}

function unitsOfRow(row: CopyReader, periodCount: number): SupplierRow<UnitSummary> {
  const [supplierId, ids, groupIds] = [row.id(), row.array(() => row.id()), row.array(() => row.id())];
  const [imports, exports, segments] = [periodCount, periodCount, SEGMENT_VALUES].map((count) =>
    row.array(() => unpack(row.packed(), count)),
  );
  const units = ids.map((id, i) => ({
    id,
    supplierId,
    gspGroupId: present(groupIds[i], 'a GSP Group'),
    imports: present(imports?.[i], 'imports'),
    exports: present(exports?.[i], 'exports'),
    segments: present(segments?.[i], 'segments'),
  }));
  return { supplierId, units };
}

function weightedUnitsOfRow(row: CopyReader, periodCount: number): SupplierRow<WeightedUnitSummary> {
  const { supplierId, units } = unitsOfRow(row, periodCount);
  const [imports, exports] = [0, 1].map(() => row.array(() => unpack(row.packed(), periodCount)));
  const weighted = units.map((unit, i) => ({
    ...unit,
    weightedImports: present(imports?.[i], 'imports'),
    weightedExports: present(exports?.[i], 'exports'),
  }));
  return { supplierId, units: weighted };
}

async function readSummary<Unit>(
  db: Connections,
  { runNumber, settlementDate, settlementCode }: RunName,
  supplierId: string | undefined,
  columns: string,
  decode: (row: CopyReader, periodCount: number) => SupplierRow<Unit>,
): Promise<RunSummary<Unit>> {
  const ofSupplier = supplierId === undefined ? '' : `AND supplier_id = ${pg.escapeLiteral(supplierId)}`;
  const query = `SELECT ${columns} FROM supplier_summaries WHERE run_number = ${pg.escapeLiteral(String(runNumber))} ${ofSupplier}`;
  const periodCount = settlementDay(settlementDate).periods.length;
  const rows = decodeRows(await db.copyOut(query), (row) => decode(row, periodCount));
  return {
    runNumber,
    settlementDate,
    settlementCode,
    supplierIds: rows.map((row) => row.supplierId),
    units: rows.flatMap((row) => row.units),
  };
}

export function loadSummary(db: Connections, run: RunName, supplierId?: string): Promise<RunSummary> {
  return readSummary(db, run, supplierId, COLUMNS, unitsOfRow);
}

export function loadWeightedSummary(
  db: Connections,
  run: RunName,
  supplierId?: string,
): Promise<RunSummary<WeightedUnitSummary>> {
  return readSummary(db, run, supplierId, `${COLUMNS}, weighted_imports, weighted_exports`, weightedUnitsOfRow);
}

export async function runsWithoutSummary({ prisma }: Session, runNumbers: readonly number[]): Promise<number[]> {
  const rows = await prisma.run.findMany({
    where: { runNumber: { in: [...runNumbers] }, summary: null },
    select: { runNumber: true },
  });
  return rows.map(({ runNumber }) => runNumber);
}

export async function summarisedRuns({ prisma }: Session, runNumbers: readonly number[]): Promise<RunName[]> {
  const where = { runNumber: { in: [...runNumbers] }, summary: { isNot: null } };
  return (await prisma.run.findMany({ where, select: RUN_NAME, orderBy: { runNumber: 'asc' } })).map(withIsoDate);
}
