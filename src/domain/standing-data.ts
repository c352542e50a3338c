import { byId, sortedBy } from '../support/collections.js';
import type { IsoDate } from './calendar.js';
import { formatScaled, WEIGHT_PLACES } from './numbers/whole.js';

export const MARKET_SEGMENTS = ['A', 'S', 'U'] as const;
export const CONNECTION_TYPES = ['W', 'L', 'H', 'E', 'U'] as const;
export const COMPONENT_INDICATORS = ['C', 'L'] as const;
export const MEASUREMENT_QUANTITIES = ['AI', 'AE'] as const;

export type MarketSegment = (typeof MARKET_SEGMENTS)[number];

export interface GspGroup {
  readonly id: string;
  readonly name: string;
}

export interface Supplier {
  readonly id: string;
  readonly name: string;
  readonly bscPartyId: string;
}

export interface Distributor {
  readonly id: string;
  readonly name: string;
}

export interface BmUnit {
  readonly id: string;
  readonly supplierId: string;
  readonly gspGroupId: string;
  readonly isDefault: boolean;
}

/** A Consumption Component Class. */
export interface Ccc {
  readonly id: number;
  readonly marketSegment: MarketSegment;
  readonly connectionType: (typeof CONNECTION_TYPES)[number];
  readonly componentIndicator: (typeof COMPONENT_INDICATORS)[number];
  readonly measurementQuantity: (typeof MEASUREMENT_QUANTITIES)[number];
  readonly qualityIndicatorSet: string;
  /** The weight is counted in hundredths. */
  readonly scalingWeight: number;
}

/** Both days are inclusive. */
export interface Dates {
  readonly effectiveFrom: IsoDate;
  readonly effectiveTo: IsoDate | null;
}

/** The kinds are in an order in which a table names only those before it. */
export const STANDING_KINDS = ['gsp-groups', 'suppliers', 'distributors', 'bm-units', 'cccs'] as const;
export type StandingKind = (typeof STANDING_KINDS)[number];

export interface StandingRows {
  'gsp-groups': GspGroup;
  suppliers: Supplier & Dates;
  distributors: Distributor & Dates;
  'bm-units': BmUnit & Dates;
  cccs: Ccc & Dates;
}

export type StandingData = { [Kind in StandingKind]: StandingRows[Kind][] };

/** What any row of standing data has. */
export type StandingRow = { readonly id: string | number } & Partial<Dates>;

const BUILT_IN_GSP_GROUPS: readonly GspGroup[] = Object.entries({
  _A: 'Eastern',
  _B: 'East Midlands',
  _C: 'London',
  _D: 'Merseyside and North Wales',
  _E: 'Midlands',
  _F: 'Northern',
  _G: 'North Western',
  _H: 'Southern',
  _J: 'South Eastern',
  _K: 'South Wales',
  _L: 'South Western',
  _M: 'Yorkshire',
  _N: 'South Scotland',
  _P: 'North Scotland',
}).map(([id, name]) => ({ id, name }));

export function withBuiltInGroups(groups: readonly GspGroup[]): GspGroup[] {
  return sortedBy(byId([...BUILT_IN_GSP_GROUPS, ...groups]).values(), (group) => group.id);
}

export function noStandingData(): StandingData {
  return { 'gsp-groups': [], suppliers: [], distributors: [], 'bm-units': [], cccs: [] };
}

/** What a merge matches rows by. */
export const rowKey = (row: StandingRow): string => `${row.id} ${row.effectiveFrom ?? ''}`;

export const isEffectiveOn = ({ effectiveFrom = '', effectiveTo }: Partial<Dates>, date: IsoDate): boolean =>
  effectiveFrom <= date && date <= (effectiveTo ?? date);

export function effectiveOn(data: StandingData, date: IsoDate): StandingData {
  const effective = (row: Dates): boolean => isEffectiveOn(row, date);
  const suppliers = data.suppliers.filter(effective);
  const supplierIds = new Set(suppliers.map((supplier) => supplier.id));
  return {
    'gsp-groups': data['gsp-groups'],
    suppliers,
    distributors: data.distributors.filter(effective),
    // The real register keeps the units of suppliers that have closed.
    'bm-units': data['bm-units'].filter((unit) => effective(unit) && supplierIds.has(unit.supplierId)),
    cccs: data.cccs.filter(effective),
  };
}

/** A row under the column names that the CSV files, the API and the database share. */
export type Columns = Record<string, string | number | boolean | null>;

export const gspGroupColumns = (group: GspGroup): Columns => ({ gsp_group_id: group.id, gsp_group_name: group.name });

export const supplierColumns = (supplier: Supplier): Columns => ({
  supplier_id: supplier.id,
  supplier_name: supplier.name,
  bsc_party_id: supplier.bscPartyId,
});

export const distributorColumns = (distributor: Distributor): Columns => ({
  distributor_id: distributor.id,
  distributor_name: distributor.name,
});

export const bmUnitColumns = (unit: BmUnit): Columns => ({
  bm_unit_id: unit.id,
  supplier_id: unit.supplierId,
  gsp_group_id: unit.gspGroupId,
  default_flag: unit.isDefault,
});

export const cccColumns = (ccc: Ccc): Columns => ({
  ccc_id: ccc.id,
  market_segment: ccc.marketSegment,
  connection_type: ccc.connectionType,
  component_indicator: ccc.componentIndicator,
  measurement_quantity: ccc.measurementQuantity,
  quality_indicator_set: ccc.qualityIndicatorSet,
  scaling_weight: formatScaled(ccc.scalingWeight, WEIGHT_PLACES),
});

function dated<Row>(columns: (row: Row) => Columns): (row: Row & Dates) => Columns {
  return (row) => ({ ...columns(row), effective_from: row.effectiveFrom, effective_to: row.effectiveTo });
}

const COLUMNS: { [Kind in StandingKind]: (row: StandingRows[Kind]) => Columns } = {
  'gsp-groups': gspGroupColumns,
  suppliers: dated(supplierColumns),
  distributors: dated(distributorColumns),
  'bm-units': dated(bmUnitColumns),
  cccs: dated(cccColumns),
};

export function columnsOf<Kind extends StandingKind>(data: StandingData, kind: Kind): Columns[] {
  const rows: StandingRows[Kind][] = data[kind];
  return rows.map(COLUMNS[kind]);
}

/** The columns that a merge matches rows by. */
export const KEY_COLUMNS: Record<StandingKind, readonly [id: string, ...others: string[]]> = {
  'gsp-groups': ['gsp_group_id'],
  suppliers: ['supplier_id', 'effective_from'],
  distributors: ['distributor_id', 'effective_from'],
  'bm-units': ['bm_unit_id', 'effective_from'],
  cccs: ['ccc_id', 'effective_from'],
};

export const keyOfColumns = (kind: StandingKind, row: Columns): string =>
  KEY_COLUMNS[kind].map((column) => row[column]).join(' ');

/** What turns one table into another. A row that changes is both removed and added. */
export interface RowChanges {
  readonly kind: StandingKind;
  readonly removed: Columns[];
  readonly added: Columns[];
}

/** What an upload does to one table. */
export interface TableChange extends RowChanges {
  /** How many rows the table then has. */
  readonly rows: number;
  /** All of the upload's rows, changed or not. */
  readonly sent: Columns[];
}

export function changesBetween(before: StandingData, after: StandingData): Omit<TableChange, 'sent'>[] {
  return STANDING_KINDS.map((kind) => {
    const [old, now] = [columnsOf(before, kind), columnsOf(after, kind)];
    const notIn = (rows: Columns[], others: Columns[]): Columns[] => {
      const kept = new Set(others.map((row) => JSON.stringify(row)));
      return rows.filter((row) => !kept.has(JSON.stringify(row)));
    };
    return { kind, removed: notIn(old, now), added: notIn(now, old), rows: now.length };
  });
}

export const isChange = ({ added, removed }: RowChanges): boolean => added.length + removed.length > 0;
