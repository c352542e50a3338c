export interface MarketSize {
  readonly suppliers: number;
  /** Those that have volumes. Each is smaller than the one before. */
  readonly activeSuppliers: number;
  readonly gspGroups: number;
  /** Beyond each supplier's default unit in each group. The largest suppliers have them. */
  readonly additionalUnits: number;
  readonly classesPerUnit: number;
  /** How many different sets of classes the units have. */
  readonly classVariety: number;
  /** Of each supplier and group, in a demand control event. 0 for no event. */
  readonly tariffs: number;
}

export const SMALL_MARKET: MarketSize = {
  suppliers: 5,
  activeSuppliers: 5,
  gspGroups: 3,
  additionalUnits: 2,
  classesPerUnit: 4,
  classVariety: 2,
  tariffs: 0,
};

/** As many suppliers, BM Units, classes and rows as Great Britain's has. */
export const FULL_MARKET: MarketSize = {
  suppliers: 202,
  activeSuppliers: 100,
  gspGroups: 14,
  additionalUnits: 266,
  classesPerUnit: 46,
  classVariety: 21,
  tariffs: 6,
};

export const TEN_MARKETS: MarketSize = { ...FULL_MARKET, additionalUnits: 15_260 };

export interface InventedUnit {
  readonly id: string;
  readonly place: number;
  readonly supplier: string;
  readonly gspGroup: string;
  readonly isDefault: boolean;
  readonly peakWattHours: number;
}

export interface InventedClass {
  readonly id: number;
  readonly isImport: boolean;
  readonly share: number;
  readonly row: string;
}

const GSP_GROUPS = [...'ABCDEFGHJKLMNP'].map((letter) => `_${letter}`);
const NAMED = Object.entries({
  ALFA: 'Alfa Energy Ltd',
  BRVO: 'Bravo Power plc',
  CHLY: 'Charlie Gas & Light',
  DLTA: 'Delta Supply Ltd',
  ECHO: 'Echo Electricity Ltd',
  FOXT: 'Foxtrot Utilities Ltd',
});
const DATES = 'effective_from,effective_to';
const SINCE = '2015-01-01,';

const supplierAt = (rank: number): readonly [string, string] =>
  NAMED[rank] ?? [`S${String(rank).padStart(3, '0')}`, `Supplier ${rank} Ltd`];

/** In fours: import, its losses, export, its losses. */
export const CLASSES: readonly InventedClass[] = Array.from({ length: 84 }, (_, i) => {
  const [four, isLosses, isImport] = [i >> 2, i % 2 === 1, i % 4 < 2];
  const kind = four === 20 ? 'U,U' : four % 5 === 0 ? 'S,W' : `A,${'WLHE'[(four % 5) - 1]}`;
  const weight = ['1.00', '0.80', '0.00', '1.20'][four % 4];
  return {
    id: 100 + i,
    isImport,
    share: (isLosses ? 0.25 : 3.5) * (isImport ? 1 : 0.12),
    row: `${100 + i},${kind},${isLosses ? 'L' : 'C'},${isImport ? 'AI' : 'AE'},"A,E${four}",${weight},${SINCE}`,
  };
});

export function unitsOf({ suppliers, activeSuppliers, gspGroups, additionalUnits }: MarketSize): InventedUnit[] {
  const owners = Math.min(activeSuppliers, Math.ceil(additionalUnits / 38));
  const defaults = Array.from(
    { length: suppliers * gspGroups },
    (_, i) => [Math.floor(i / gspGroups), i % gspGroups, 0] as const,
  );
  const others = Array.from(
    { length: additionalUnits },
    (_, i) => [i % owners, Math.floor(i / owners) % gspGroups, 1 + Math.floor(i / owners / gspGroups)] as const,
  );
  return [...defaults, ...others].map(([rank, group, n], place) => {
    const [[supplier], gspGroup = ''] = [supplierAt(rank), GSP_GROUPS[group]];
    return {
      id: `2_${gspGroup}${supplier}${String(n).padStart(3, '0')}`,
      place,
      supplier,
      gspGroup,
      isDefault: n === 0,
      peakWattHours: rank < activeSuppliers ? (n === 0 ? 250e6 : 5e6) / (rank + 1) : 0,
    };
  });
}

const table = (headings: string, rows: readonly string[]): string => `${[headings, ...rows].join('\n')}\n`;

export function standingFiles(size: MarketSize): Record<string, string> {
  const suppliers = Array.from({ length: size.suppliers }, (_, rank) => supplierAt(rank));
  return {
    'suppliers.csv': table(
      `supplier_id,supplier_name,bsc_party_id,${DATES}`,
      suppliers.map(([id, name]) => `${id},${name},${id},${SINCE}`),
    ),
    'distributors.csv': table(
      `distributor_id,distributor_name,${DATES}`,
      GSP_GROUPS.slice(0, size.gspGroups).map(([, letter]) => `WIR${letter},Wires ${letter} plc,${SINCE}`),
    ),
    'bm_units.csv': table(
      `bm_unit_id,supplier_id,gsp_group_id,default_flag,${DATES}`,
      unitsOf(size).map(
        (unit) => `${unit.id},${unit.supplier},${unit.gspGroup},${unit.isDefault ? 'T' : 'F'},${SINCE}`,
      ),
    ),
    'cccs.csv': table(
      `ccc_id,market_segment,connection_type,component_indicator,measurement_quantity,quality_indicator_set,scaling_weight,${DATES}`,
      CLASSES.slice(0, 4 * size.classVariety + size.classesPerUnit).map(({ row }) => row),
    ),
  };
}
