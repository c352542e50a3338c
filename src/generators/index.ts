import { supplierHalfHourlyDemand } from './d0397.js';
import { supplierSettlementHeader } from './d0398.js';
import { gspGroupConsumptionTotals } from './d0399.js';
import { supplierBmUnit } from './d0400.js';
import { aggregatedDisconnectedDuos } from './d0401.js';
import type { Generators } from './generator.js';

export const GENERATORS: Generators = {
  D0397: supplierHalfHourlyDemand,
  D0398: supplierSettlementHeader,
  D0399: gspGroupConsumptionTotals,
  D0400: supplierBmUnit,
  D0401: aggregatedDisconnectedDuos,
};
