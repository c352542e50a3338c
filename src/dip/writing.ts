// One supplier's blocks for one GSP Group. The arithmetic is D0400's, at six decimal places.

import { addInto, largestOf, type PeriodValues, zeros } from '../domain/numbers/period-values.js';
import { FACTOR_PLACES, formatScaled, VOLUME_PLACES, WEIGHT_PLACES, type Whole } from '../domain/numbers/whole.js';
import { printedClass, printedNet } from '../domain/printed-volumes.js';
import type { ClassVolumes, RunVolumes, SupplierGroup, UnitVolumes } from '../domain/run-volumes.js';
import type { Ccc } from '../domain/standing-data.js';
import type { WrittenReport } from '../resources/reports.js';

type Run = Pick<RunVolumes, 'details' | 'day'>;

const inMwh = (volume: Whole | null | undefined): string => formatScaled(volume ?? 0, VOLUME_PLACES);

/** A field that does not apply to the class is null. */
const inPeriod = (volumes: PeriodValues | null, index: number): string | null => volumes && inMwh(volumes[index]);

const heading = ({ details }: Run, { group }: SupplierGroup): object => ({
  R013: { GSPGroupID: group.id },
  R007: { settlementRunExecutionDate: `${details.runDate}T00:00:00+00:00` },
  R002: {
    settlementDate: details.settlementDate,
    settlementCode: details.settlementCode,
    runNumber: details.runNumber,
  },
});

const classKind = (ccc: Ccc): object => ({
  consumptionComponentClassID: ccc.id,
  connectionTypeIndicator: ccc.connectionType,
  marketSegmentIndicator: ccc.marketSegment,
  consumptionComponentIndicator: ccc.componentIndicator,
});

function allocatedClass({ day }: Run, series: ClassVolumes): object {
  const { periods, daily } = printedClass(series, VOLUME_PLACES);
  return {
    R017: {
      ...classKind(series.ccc),
      GSPGroupCorrectionScalingWeight: formatScaled(series.ccc.scalingWeight, WEIGHT_PLACES),
    },
    R019: {
      dailyBMUnitPeriodLevelConsumption: inMwh(daily[0]),
      dailyBMUnitPeriodLevelConsumptionLosses: inMwh(daily[1]),
      dailyCorrectedComponent: inMwh(daily[2]),
      dailyCorrectedComponentLosses: inMwh(daily[3]),
    },
    'REP003-R018': day.periods.map(({ id }, i) => ({
      settlementDate: day.date,
      settlementPeriod: id,
      uncorrectedBMUnitPeriodLevelConsumption: inPeriod(periods[0], i),
      uncorrectedBMUnitPeriodLevelConsumptionLosses: inPeriod(periods[1], i),
      correctedComponentConsumption: inPeriod(periods[2], i),
      correctedComponentLosses: inPeriod(periods[3], i),
    })),
  };
}

function allocatedUnit(run: Run, { id, isDefault, classes }: UnitVolumes): object {
  const periodCount = run.day.periods.length;
  const [uncorrected, corrected] = printedNet(classes, periodCount, VOLUME_PLACES).daily;
  // A loss class counts the same meters again.
  const msidCounts = classes
    .filter(({ ccc }) => ccc.componentIndicator === 'C')
    .reduce((totals, series) => addInto(totals, series.msidCounts()), zeros(periodCount));
  return {
    R016: { BMUnitID: id, defaultBMUnitFlag: isDefault },
    'REP003-R017': classes.map((series) => allocatedClass(run, series)),
    R021: {
      dailyUncorrectedPeriodBMUnitTotalAllocatedVolume: inMwh(uncorrected),
      dailyPeriodBMUnitTotalAllocatedVolume: inMwh(corrected),
      dailyBMUnitMSIDCount: largestOf(msidCounts),
    },
  };
}

function allocatedVolumes(run: Run, supplierMPID: string, own: SupplierGroup): object {
  return {
    ...heading(run, own),
    R103: { settlementPeriodDuration: 30 },
    'REP003-R015': [{ R015: { supplierMPID }, 'REP003-R016': own.units.map((unit) => allocatedUnit(run, unit)) }],
    'REP003-R024': own.group.corrections.map(({ importFactor, exportFactor }, i) => ({
      settlementPeriodID: i + 1,
      groupCorrectionFactorImport: formatScaled(importFactor, FACTOR_PLACES),
      groupCorrectionFactorExport: formatScaled(exportFactor, FACTOR_PLACES),
    })),
  };
}

function deemedTake(run: Run, supplierMPID: string, own: SupplierGroup): object {
  const { periods, daily } = printedNet(
    own.units.flatMap((unit) => unit.classes),
    run.day.periods.length,
    VOLUME_PLACES,
  );
  return {
    ...heading(run, own),
    'REP004-R009': {
      R009: { supplierMPID },
      'REP004-R026': run.day.periods.map(({ id }, i) => ({
        SettlementPeriod: id,
        supplierDeemedTake: inMwh(periods[1][i]),
      })),
      'REP004-R025': [{ dailySupplierDeemedTakeforSettlementDay: inMwh(daily[1]) }],
    },
  };
}

function uncorrectedClass({ day }: Run, series: ClassVolumes): object {
  const { periods, daily } = printedClass(series, VOLUME_PLACES);
  const msidCounts = series.msidCounts();
  return {
    R003: { ...classKind(series.ccc), measurementQuantityID: series.ccc.measurementQuantity },
    'REP006-R033': day.periods.map(({ id }, i) => ({
      settlementPeriod: id,
      MSIDCount: msidCounts[i],
      uncorrectedBMUnitPeriodLevelConsumption: inPeriod(periods[0], i),
      uncorrectedBMUnitPeriodLevelConsumptionLosses: inPeriod(periods[1], i),
    })),
    R034: {
      dailyUncorrectedBMUnitPeriodLevelConsumption: inMwh(daily[0]),
      dailyBMUnitPeriodLevelConsumptionLosses: inMwh(daily[1]),
    },
  };
}

function uncorrectedVolumes(run: Run, supplierMPID: string, own: SupplierGroup): object {
  const units = own.units.map(({ id, classes }) => ({
    R032: { BMUnitID: id },
    'REP006-R003': classes.map((series) => uncorrectedClass(run, series)),
  }));
  return { ...heading(run, own), 'REP006-R015': [{ R015: { supplierMPID }, 'REP006-R032': units }] };
}

export const BLOCK_WRITERS: Readonly<
  Record<WrittenReport, (run: Run, supplierId: string, own: SupplierGroup) => object>
> = {
  'REP-003': allocatedVolumes,
  'REP-004': deemedTake,
  'REP-006': uncorrectedVolumes,
};
