import * as f from '../fields.js';
import { group, holding, layoutOf } from '../layout.js';

const provisional = true;

export const ZPD = group('ZPD', 'run', '1', [...f.RUN_IDENTITY, f.UNUSED], { provisional });
export const RDD = group('RDD', 'parameters', '1', [f.REPORT_PARAMETERS], { provisional });
export const HDR = group(
  'HDR',
  'report',
  '1',
  [f.SETTLEMENT_DATE, f.SETTLEMENT_CODE, f.RUN_DATE, f.RUN_NUMBER, f.RUN_TYPE],
  { provisional },
);
export const SUP = group('SUP', 'supplier', '1', f.SUPPLIER, { provisional });
export const SET = group('SET', 'periods', '1-*', [...f.PERIOD_AND_LABEL, ...f.FOUR_VOLUMES], {
  everyPeriod: true,
  provisional,
});
export const TOT = group('TOT', 'daily', '1', [...f.FOUR_VOLUMES, f.msidCount('msidCount')], {
  dailyTotalOf: SET,
  provisional,
});
export const MCC = holding(
  group('MCC', 'classes', '1-*', [f.CCC_ID, f.SCALING_WEIGHT, ...f.CLASS_KIND], { provisional }),
  SET,
  TOT,
);
export const GSP = holding(group('GSP', 'gspGroups', '0-*', f.GSP_GROUP, { provisional }), MCC);

export const D0397 = layoutOf({
  flow: 'D0397',
  role: 'X',
  title: 'Supplier Half Hourly Demand Report',
  version: '001',
  volumePlaces: 3,
  groups: [ZPD, RDD, HDR, SUP, GSP],
  groupIds: {},
  notes: [
    'A GSP Group and a class appear where the supplier has a volume row. Volumes are summed over its BM Units.',
    '**Provisional:** every group id. None is legible in the published definition, so they follow the sibling flows.',
    "**Chosen:** the daily MSID count is the largest, over the periods, of the sum of the supplier's counts.",
  ],
});
