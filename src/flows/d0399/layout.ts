import * as f from '../fields.js';
import { group, holding, layoutOf } from '../layout.js';

export const ZPD = group('ZPD', 'run', '1', [...f.RUN_IDENTITY, f.UNUSED]);
export const RDT = group('RDT', 'parameters', '1', [f.REPORT_PARAMETERS]);
export const HDR = group('HDR', 'report', '1', f.RUN_DESCRIPTION);
export const SUP = group('SUP', 'supplier', '1', f.SUPPLIER);
export const SPX = group(
  'SPX',
  'periods',
  '1-*',
  [...f.PERIOD_AND_LABEL, ...f.FOUR_VOLUMES, f.msidCount('msidCount')],
  { everyPeriod: true },
);
export const MCC = holding(
  group('MCC', 'classes', '0-*', [f.CCC_ID, f.SCALING_WEIGHT, f.text('qualityIndicatorSet', 200), ...f.CLASS_KIND]),
  SPX,
);
export const GSP = holding(group('GSP', 'gspGroups', '0-*', f.GSP_GROUP), MCC);

export const D0399 = layoutOf({
  flow: 'D0399',
  role: 'X',
  title: 'GSP Group Consumption Totals Report',
  version: '002',
  volumePlaces: 3,
  groups: [ZPD, RDT, HDR, SUP, GSP],
  groupIds: {},
  notes: [
    "It has all the run's GSP Groups, and the classes where any supplier has a volume row, summed over all suppliers.",
    '**Provisional:** the version. The published definition is a draft that has no flow number.',
  ],
});
