import { daysAfter } from '../../src/domain/calendar.js';
import { inventedRun } from '../../tools/invented/market.js';
import { SMALL_MARKET } from '../../tools/invented/standing.js';

/** ALFA, BRVO and CHLY in three GSP Groups, with a demand control event for the distributors. */
const size = { ...SMALL_MARKET, suppliers: 3, activeSuppliers: 3, tariffs: 1 };

/** Unless it is told otherwise, each run has a date of its own, so that the tests of one service keep apart. */
export const bundleOf = (runNumber, more = {}) =>
  inventedRun({ runNumber, settlementDate: daysAfter('2024-05-01', runNumber), size, ...more });

export const inKwh = ({ unit, wattHours }) => ({ wattHours: unit.supplier === 'BRVO' ? wattHours * 1000 : wattHours });
