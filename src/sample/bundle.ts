import { formatScaled, VOLUME_PLACES } from '../domain/numbers/whole.js';
import { settlementDay } from '../domain/settlement-day.js';
import { csvLine } from '../support/csv-text.js';

const DATE = '2025-01-15';
const SINCE = ['2024-01-01', ''];
const GROUPS = ['_A', '_C'];
const EVENT = 'DCE00001';
const SUPPLIERS = [
  ['ALFA', 'Alfa Energy Ltd'],
  ['BRVO', 'Bravo Power plc'],
  ['CHLY', 'Charlie Gas & Light'],
] as const;
/** Each class has its share of a unit's demand, in thousandths. */
const CLASSES = [
  { id: 108, kind: ['S', 'W', 'C', 'AI', 'A,A1,A2,A3', '1.00'], share: 600 },
  { id: 109, kind: ['S', 'W', 'L', 'AI', 'A,A1,A2,A3', '1.20'], share: 45 },
  { id: 110, kind: ['S', 'W', 'C', 'AE', 'A,A1,A2,A3', '1.00'], share: 70 },
  { id: 132, kind: ['A', 'L', 'C', 'AI', 'A', '0.00'], share: 400 },
];
/** Demand in each hour of a winter's day, as a percentage of its peak. */
const DEMAND = [55, 51, 49, 48, 49, 54, 68, 82, 86, 85, 84, 83, 83, 82, 82, 86, 95, 100, 98, 93, 86, 78, 69, 61, 55];

export interface SampleOptions {
  readonly runNumber?: number;
  readonly settlementCode?: string;
  /** Other values move the volumes a little, as later readings do. */
  readonly readings?: number;
  /** How many BM Units each supplier has in each GSP Group. */
  readonly unitCount?: number;
  /** How many DUoS tariffs each supplier with disconnections has. */
  readonly tariffCount?: number;
}

type Row = readonly (string | number)[];

const table = (headings: string, rows: readonly Row[]): string =>
  [headings.split(','), ...rows]
    .map((row) => csvLine(row.map(String)))
    .join('')
    .replaceAll('\r', '');
const mwh = (wattHours: number): string => formatScaled(wattHours, VOLUME_PLACES);
/** It gives a number from 0 to 96, and always the same for the same numbers. */
const scatter = (...numbers: number[]): number =>
  numbers.reduce((mixed, each) => (mixed * 31 + each * each + 17) % 97, 0);

/** A small invented run that gives all five flows, by file name. */
export function sampleBundle({
  runNumber = 1,
  settlementCode = 'SF',
  readings = 0,
  unitCount = 1,
  tariffCount = 1,
}: SampleOptions = {}): Record<string, string> {
  const { periods } = settlementDay(DATE);
  const units = GROUPS.flatMap((group) =>
    SUPPLIERS.flatMap(([supplier], rank) =>
      Array.from({ length: unitCount }, (_, n) => ({
        id: `2_${group}${supplier}${String(n).padStart(3, '0')}`,
        supplier,
        group,
        n,
        size: 5 - rank,
      })),
    ),
  );
  const volumes: Row[] = [];
  const takes = new Map(GROUPS.map((group) => [group, periods.map(() => 0)]));
  for (const [u, unit] of units.entries()) {
    for (const { id, kind, share } of CLASSES) {
      for (const { id: period } of periods) {
        const demand = (DEMAND[(period - 1) >> 1] ?? 0) + (DEMAND[period >> 1] ?? 0);
        const trueVolume = unit.size * share * demand * 100 + scatter(u, id, period) * 1237;
        const unread = Math.floor(
          (trueVolume * (15 + (scatter(u, id, readings) % 10) + (demand >> 4) - 4 * Math.sign(readings))) / 1000,
        );
        volumes.push([unit.id, id, period, mwh(trueVolume - unread), unit.size * share * 40]);
        const take = takes.get(unit.group) ?? [];
        take[period - 1] = (take[period - 1] ?? 0) + (kind[3] === 'AI' ? trueVolume : -trueVolume);
      }
    }
  }
  const run = {
    settlementDate: DATE,
    settlementCode,
    runNumber,
    runDate: '2025-02-06',
    status: 'C',
    statusDescription: 'Completed',
    mds: { runNumber: 877, runDate: '2025-02-05' },
    saa: { runNumber: 2, settlementDate: DATE, runTypeId: 'F', cdcsExtractNumber: 3 },
    volumeRows: volumes.length,
    systemParticipants: ['EMDS'],
    demandControlEvents: [{ id: EVENT, start: `${DATE}T17:05:00Z`, end: `${DATE}T17:50:00Z` }],
  };
  const tariffs = Array.from({ length: tariffCount }, (_, n) => (0xa01 + n).toString(16).toUpperCase());
  const dates = 'effective_from,effective_to';
  return {
    'run.json': `${JSON.stringify(run, null, 2)}\n`,
    'suppliers.csv': table(
      `supplier_id,supplier_name,bsc_party_id,${dates}`,
      SUPPLIERS.map(([id, name]) => [id, name, id, ...SINCE]),
    ),
    'distributors.csv': table(`distributor_id,distributor_name,${dates}`, [['WIRE', 'Eastern Wires plc', ...SINCE]]),
    'bm_units.csv': table(
      `bm_unit_id,supplier_id,gsp_group_id,default_flag,${dates}`,
      units.map(({ id, supplier, group, n }) => [id, supplier, group, n === 0 ? 'T' : 'F', ...SINCE]),
    ),
    'cccs.csv': table(
      `ccc_id,market_segment,connection_type,component_indicator,measurement_quantity,quality_indicator_set,scaling_weight,${dates}`,
      CLASSES.map(({ id, kind }) => [id, ...kind, ...SINCE]),
    ),
    'volumes.csv': table('bm_unit_id,ccc_id,period,volume_mwh,msid_count', volumes),
    'takes.csv': table(
      'gsp_group_id,period,take_mwh',
      [...takes].flatMap(([group, day]) => day.map((take, i) => [group, i + 1, mwh(take)])),
    ),
    'disconnections.csv': table(
      'event_id,supplier_id,distributor_id,gsp_group_id,duos_tariff_id,market_segment,period,volume_mwh,losses_mwh,msid_actuals,msid_estimates,msid_defaults',
      ['ALFA', 'BRVO'].flatMap((supplier, i) =>
        tariffs.flatMap((tariff) =>
          [35, 36].map((period) => {
            const volume = mwh(1_250_000 + 9731 * scatter(i, period));
            return [EVENT, supplier, 'WIRE', '_A', tariff, 'S', period, volume, mwh(93_750), 2100, 140, 6];
          }),
        ),
      ),
    ),
  };
}
