import { Catalogue } from './flows/catalogue.js';
import { supplierHalfHourlyDemand } from './generators/d0397.js';
import { supplierSettlementHeader } from './generators/d0398.js';
import { gspGroupConsumptionTotals } from './generators/d0399.js';
import { supplierBmUnit } from './generators/d0400.js';
import { aggregatedDisconnectedDuos } from './generators/d0401.js';

/** Every flow that is written, read and checked. */
export const FLOWS = new Catalogue([
  supplierHalfHourlyDemand,
  supplierSettlementHeader,
  gspGroupConsumptionTotals,
  supplierBmUnit,
  aggregatedDisconnectedDuos,
]);
