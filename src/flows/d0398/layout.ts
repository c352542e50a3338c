import * as f from '../fields.js';
import { group, layoutOf } from '../layout.js';

export const ZPD = group('ZPD', 'run', '1', [...f.RUN_IDENTITY, f.UNUSED]);
export const RDD = group('RDD', 'parameters', '1', [f.REPORT_PARAMETERS]);
export const HDR = group('HDR', 'report', '1', [f.SETTLEMENT_DATE, f.SETTLEMENT_CODE, f.SETTLEMENT_CODE_DESCRIPTION]);
export const SUT = group('SUT', 'supplier', '1', [...f.SUPPLIER, f.BSC_PARTY_ID]);
export const MDS = group('MDS', 'mds', '1', [f.integer('mdsRunNumber', 7), f.date('mdsRunDate')]);
export const SSR = group('SSR', 'ssr', '1', [
  f.RUN_NUMBER,
  f.RUN_DATE,
  f.RUN_TYPE,
  f.text('status', 2),
  f.text('statusDescription', 50),
]);
export const GSP = group('GSP', 'gspGroups', '0-*', f.GSP_GROUP);
export const IDS = group('IDS', 'systemParticipants', '0-*', [f.key(f.text('participantId', 4))]);
export const SAA = group('SAA', 'saa', '1', [
  f.integer('saaRunNumber', 2),
  f.date('saaSettlementDate'),
  f.text('saaRunTypeId', 1),
  f.integer('cdcsExtractNumber', 2),
]);

export const D0398 = layoutOf({
  flow: 'D0398',
  role: 'X',
  title: 'Supplier Settlement Header Report',
  version: '001',
  volumePlaces: 0,
  groups: [ZPD, RDD, HDR, SUT, MDS, SSR, GSP, IDS, SAA],
  groupIds: {},
  notes: [
    "It lists all the run's GSP Groups, and each distinct system market participant.",
    '**Chosen:** the widths of the status and its description.',
  ],
});
