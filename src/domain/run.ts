import type { IsoDate } from './calendar.js';
import type { PeriodCorrection } from './correction.js';
import type { PackedValues } from './numbers/packed-values.js';
import type { PeriodValues } from './numbers/period-values.js';
import type { Ccc, Distributor, GspGroup, MarketSegment, Supplier } from './standing-data.js';

export const LAST_RUN_NUMBER = 9_999_999;

export interface DemandControlEvent {
  readonly id: string;
  /** Both instants are in UTC, to the second. */
  readonly start: string;
  readonly end: string;
}

export interface RunDetails {
  readonly runNumber: number;
  readonly settlementDate: IsoDate;
  readonly settlementCode: string;
  readonly settlementCodeDescription: string;
  readonly runDate: IsoDate;
  readonly runType: string;
  readonly userName: string;
  readonly status: string;
  readonly statusDescription: string;
  readonly mds: { readonly runNumber: number; readonly runDate: IsoDate };
  readonly saa: {
    readonly runNumber: number;
    readonly settlementDate: IsoDate;
    readonly runTypeId: string;
    readonly cdcsExtractNumber: number;
  };
  readonly systemParticipants: readonly string[];
  readonly demandControlEvents: readonly DemandControlEvent[];
}

export interface RunGspGroup extends GspGroup {
  /** There is one for each period. */
  readonly corrections: readonly PeriodCorrection[];
}

/** A class's day, for one BM Unit or summed over a GSP Group: `ownerId` is the unit's id or the group's. */
export interface Series<Values = PeriodValues> {
  readonly ownerId: string;
  readonly cccId: number;
  readonly volumes: Values;
  readonly msidCounts: Values;
}

export interface Disconnection {
  readonly eventId: string;
  readonly supplierId: string;
  readonly distributorId: string;
  readonly gspGroupId: string;
  readonly tariffId: string;
  readonly marketSegment: MarketSegment;
  readonly period: number;
  readonly volumeWh: number;
  readonly lossesWh: number;
  readonly msidActuals: number;
  readonly msidEstimates: number;
  readonly msidDefaults: number;
}

/**
 * The part of a run that is small enough to load whole: its details, its factors, and its own copy of the standing data.
 * Its thousands of BM Units are loaded apart, since a piece of work seldom needs them all.
 */
export interface RunOutline {
  readonly details: RunDetails;
  readonly gspGroups: readonly RunGspGroup[];
  readonly suppliers: readonly Supplier[];
  readonly distributors: readonly Distributor[];
  readonly cccs: readonly Ccc[];
}

/** Series come an owner at a time. */
export interface RunTables<Values = PackedValues> {
  readonly unitSeries: Iterable<readonly Series<Values>[]>;
  readonly classTotals: Iterable<readonly Series<Values>[]>;
  readonly disconnections: readonly Disconnection[];
}

export const RUN_TABLES = ['unitSeries', 'classTotals', 'disconnections'] as const satisfies (keyof RunTables)[];
export type RunTable = (typeof RUN_TABLES)[number];

export const RUN_PARTS = ['run', 'volumes', 'takes', 'factors', 'disconnections'] as const;
export type RunPart = (typeof RUN_PARTS)[number];

/** The name of a part's file in a bundle. */
export const partFileName = (part: RunPart): string => (part === 'run' ? 'run.json' : `${part}.csv`);
