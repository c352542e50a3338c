import { byId, getOrAdd, groupBy, present, sortedBy } from '../support/collections.js';
import { type Recipient, ROLES, type Role } from './addressee.js';
import { multiplierFor } from './correction.js';
import { type Multipliers, splitMultipliers } from './numbers/fast-rounding.js';
import { type PackedValues, unpack } from './numbers/packed-values.js';
import type { PeriodValues } from './numbers/period-values.js';
import type { Disconnection, RunDetails, RunGspGroup, RunOutline, RunTables, Series } from './run.js';
import { type SettlementDay, settlementDay } from './settlement-day.js';
import type { BmUnit, Ccc, Distributor, Supplier } from './standing-data.js';

/** A class's volumes through the day, with what corrects them. */
export interface ClassVolumes {
  readonly ccc: Ccc;
  readonly volumes: PeriodValues;
  readonly multipliers: Multipliers;
  msidCounts(): PeriodValues;
}

export interface UnitVolumes extends BmUnit {
  readonly classes: readonly ClassVolumes[];
}

export interface SupplierGroup {
  readonly group: RunGspGroup;
  readonly units: readonly UnitVolumes[];
}

export const partyOf = (row: Disconnection, role: Role): string => (role === 'X' ? row.supplierId : row.distributorId);

type SeriesByOwner = Map<string | undefined, readonly Series<PackedValues>[]>;

const byOwner = (all: RunTables['unitSeries']): SeriesByOwner =>
  new Map(Array.from(all, (own) => [own[0]?.ownerId, own]));

/** The volumes of some or all of a run's BM Units, arranged as the flows walk them: everything ascends by id. */
export class RunVolumes {
  readonly details: RunDetails;
  readonly day: SettlementDay;
  readonly gspGroups: readonly RunGspGroup[];
  readonly #disconnectionsByFile = new Map<string, Disconnection[]>();
  readonly #suppliers: Map<string, Supplier>;
  readonly #distributors: Map<string, Distributor>;
  readonly #cccs: Map<number, Ccc>;
  readonly #unitsBySupplier: Map<string, BmUnit[]>;
  readonly #seriesByUnit: SeriesByOwner;
  readonly #totalsByGroup: SeriesByOwner;
  readonly #multipliers = new Map<RunGspGroup, Map<number, Multipliers>>();

  constructor(outline: RunOutline, bmUnits: readonly BmUnit[], tables: RunTables) {
    this.details = outline.details;
    this.day = settlementDay(outline.details.settlementDate);
    this.gspGroups = sortedBy(outline.gspGroups, (group) => group.id);
    for (const [eventId, rows] of groupBy(tables.disconnections, (row) => row.eventId)) {
      for (const role of ROLES) {
        for (const [id, own] of groupBy(rows, (row) => partyOf(row, role)))
          this.#disconnectionsByFile.set(`${role} ${id} ${eventId}`, own);
      }
    }
    this.#suppliers = byId(outline.suppliers);
    this.#distributors = byId(outline.distributors);
    this.#cccs = byId(outline.cccs);
    this.#unitsBySupplier = groupBy(
      sortedBy(bmUnits, (unit) => unit.id),
      (unit) => unit.supplierId,
    );
    this.#seriesByUnit = byOwner(tables.unitSeries);
    this.#totalsByGroup = byOwner(tables.classTotals);
  }

  supplier(id: string): Supplier {
    return present(this.#suppliers.get(id), `supplier ${id}`);
  }

  distributor(id: string): Distributor {
    return present(this.#distributors.get(id), `distributor ${id}`);
  }

  gspGroup(id: string): RunGspGroup {
    return present(
      this.gspGroups.find((group) => group.id === id),
      `GSP Group ${id}`,
    );
  }

  disconnectionsOf({ role, id }: Recipient, eventId: string): readonly Disconnection[] {
    return this.#disconnectionsByFile.get(`${role} ${id} ${eventId}`) ?? [];
  }

  /** The run's groups where the supplier has a BM Unit. They are unpacked one at a time, to bound memory. */
  *groupsOf(supplierId: string): Generator<SupplierGroup> {
    const unitsByGroup = groupBy(this.#unitsBySupplier.get(supplierId) ?? [], (unit) => unit.gspGroupId);
    for (const group of this.gspGroups) {
      const units = unitsByGroup.get(group.id);
      if (units) yield { group, units: units.map((unit) => ({ ...unit, classes: this.classesOf(unit) })) };
    }
  }

  classesOf(unit: BmUnit): ClassVolumes[] {
    return this.#unpacked(this.gspGroup(unit.gspGroupId), this.#seriesByUnit.get(unit.id));
  }

  /** Each class summed over all suppliers. */
  classTotalsOf(group: RunGspGroup): ClassVolumes[] {
    return this.#unpacked(group, this.#totalsByGroup.get(group.id));
  }

  #unpacked(group: RunGspGroup, packed: readonly Series<PackedValues>[] = []): ClassVolumes[] {
    const periodCount = this.day.periods.length;
    return sortedBy(packed, (series) => series.cccId).map((series) => {
      const ccc = present(this.#cccs.get(series.cccId), 'a class');
      return {
        ccc,
        volumes: unpack(series.volumes, periodCount),
        multipliers: this.#multipliersOf(group, ccc),
        msidCounts: () => unpack(series.msidCounts, periodCount),
      };
    });
  }

  #multipliersOf(group: RunGspGroup, ccc: Ccc): Multipliers {
    const known = getOrAdd(this.#multipliers, group, () => new Map<number, Multipliers>());
    // Classes of one weight and direction share their multipliers.
    const key = ccc.scalingWeight * 2 + (ccc.measurementQuantity === 'AI' ? 0 : 1);
    return getOrAdd(known, key, () =>
      splitMultipliers(group.corrections.map((factors) => multiplierFor(ccc, factors))),
    );
  }
}
