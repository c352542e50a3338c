import * as f from '../fields.js';
import { group, holding, layoutOf } from '../layout.js';

const NET_VOLUMES = [f.volume('uncorrectedTotal'), f.volume('correctedTotal')] as const;

export const ZPD = group('ZPD', 'run', '1', [...f.RUN_IDENTITY, f.UNUSED]);
export const RDT = group('RDT', 'parameters', '1', [f.USER_NAME, f.REPORT_PARAMETERS]);
export const HDR = group('HDR', 'report', '1', f.RUN_DESCRIPTION);
export const SUP = group('SUP', 'supplier', '1', f.SUPPLIER);
export const SEZ = group('SEZ', 'periods', '1-*', [...f.PERIOD_AND_LABEL, ...f.FOUR_VOLUMES], { everyPeriod: true });
export const TLD = group('TLD', 'daily', '1', f.FOUR_VOLUMES, { dailyTotalOf: SEZ });
export const MCC = holding(group('MCC', 'classes', '0-*', [f.CCC_ID, f.SCALING_WEIGHT, ...f.CLASS_KIND]), SEZ, TLD);
export const BM1 = holding(group('BM1', 'bmUnits', '1-*', f.BM_UNIT), MCC);
export const UNIT_PERIOD = group('07Z', 'unitPeriods', '1-*', [...f.PERIOD_AND_LABEL, ...NET_VOLUMES], {
  everyPeriod: true,
});
export const UNIT_DAILY = group('03Z', 'unitDaily', '1', NET_VOLUMES, { dailyTotalOf: UNIT_PERIOD });
export const BM2 = holding(group('BM2', 'bmUnitTotals', '0-*', f.BM_UNIT), UNIT_PERIOD, UNIT_DAILY);
export const GSP = holding(group('GSP', 'gspGroups', '0-*', f.GSP_GROUP), BM1, BM2);

export const D0400 = layoutOf({
  flow: 'D0400',
  role: 'X',
  title: 'Supplier BM Unit Report',
  version: '001',
  volumePlaces: 4,
  groups: [ZPD, RDT, HDR, SUP, GSP],
  groupIds: {},
  notes: [
    "`BM1` lists every effective BM Unit of the supplier in the run's GSP Groups, with the classes where it has a volume row.",
    "`BM2` lists the units that have a volume other than 0. A unit's total is import less export, losses included.",
    '**Chosen:** four decimal places in `SEZ` and `TLD`.',
    '**Chosen:** a GSP Group may have no `BM2`. The published range is 1-*, but its note leaves out idle units.',
    '**Chosen:** `MCC` has one component indicator. The published definition shows two, of which the first is struck out.',
  ],
});
