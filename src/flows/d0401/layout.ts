import * as f from '../fields.js';
import { group, holding, layoutOf } from '../layout.js';

const MSID_COUNTS = [f.msidCount('msidActuals'), f.msidCount('msidEstimates'), f.msidCount('msidDefaults')] as const;
const VOLUMES = [
  f.volume('advancedVolume'),
  f.volume('advancedLosses'),
  f.volume('smartAndUnmeteredVolume'),
  f.volume('smartAndUnmeteredLosses'),
] as const;
const PERIOD_FIELDS = [f.PERIOD, ...MSID_COUNTS, ...VOLUMES] as const;
const TARIFF_FIELDS = [f.key(f.text('tariffId', 3))] as const;
const FACTOR_FIELDS = [...f.GSP_GROUP, f.PERIOD, f.factor('importFactor'), f.factor('exportFactor')] as const;

/** The groups that a supplier's file and a distributor's have in common, under different ids. */
export type PartyGroups = ReturnType<typeof side>;

function side(ids: Record<'gspGroup' | 'tariff' | 'period' | 'daily' | 'factors', string>, provisional: boolean) {
  const period = group(ids.period, 'periods', '1-*', PERIOD_FIELDS, { provisional });
  const daily = group(ids.daily, 'daily', '1', VOLUMES, { dailyTotalOf: period, provisional });
  const tariff = holding(group(ids.tariff, 'tariffs', '1-*', TARIFF_FIELDS, { provisional }), period, daily);
  const gspGroup = holding(group(ids.gspGroup, 'gspGroups', '1-*', f.GSP_GROUP), tariff);
  const factors = group(ids.factors, 'factors', '1-*', FACTOR_FIELDS, { everyPeriod: true, provisional });
  return { gspGroup, tariff, period, daily, factors };
}

export const RUN = group('08Z', 'run', '1', f.RUN_IDENTITY);
export const PARAMETERS = group('78J', 'parameters', '1', [f.USER_NAME, f.REPORT_PARAMETERS]);
export const EVENT = group(
  '79J',
  'event',
  '1',
  [f.key(f.text('eventId', 30)), f.dateTime('eventStart'), f.dateTime('eventEnd')],
  { oneOfSeveral: true },
);
export const REPORT = group('80J', 'report', '1', f.RUN_DESCRIPTION);

export const SUPPLIER_SIDE = side(
  { gspGroup: '83J', tariff: '12Z', period: '13Z', daily: '14Z', factors: '15Z' },
  true,
);
export const ITS_DISTRIBUTOR = holding(group('82J', 'distributors', '1-*', f.DISTRIBUTOR), SUPPLIER_SIDE.gspGroup);
export const SUPPLIER = holding(group('81J', 'supplier', '1', [...f.SUPPLIER, f.BSC_PARTY_ID]), ITS_DISTRIBUTOR);

export const DISTRIBUTOR_SIDE = side(
  { gspGroup: '89J', tariff: '09Z', period: '10Z', daily: '11Z', factors: '16Z' },
  false,
);
export const ITS_SUPPLIER = holding(
  group('87J', 'suppliers', '1-*', [...f.SUPPLIER, f.BSC_PARTY_ID]),
  DISTRIBUTOR_SIDE.gspGroup,
);
export const DISTRIBUTOR = holding(group('88J', 'distributor', '1', f.DISTRIBUTOR), ITS_SUPPLIER);

export const D0401_TO_SUPPLIER = layoutOf({
  flow: 'D0401',
  role: 'X',
  title: 'Aggregated Disconnected DUoS Report',
  version: '001',
  volumePlaces: 3,
  groups: [RUN, PARAMETERS, EVENT, REPORT, SUPPLIER, SUPPLIER_SIDE.factors],
  groupIds: {},
  notes: [
    'There is one file for each Demand Control Event and each party with a disconnection row in it.',
    'Groups and periods appear only where there is a row. Counts are summed over the segments; nothing is corrected.',
    'The factors cover every period of each GSP Group that appears earlier in the file.',
    "**Provisional:** the ids `12Z` to `15Z`. Their page of the published definition is lost; the fields mirror the distributor's.",
    '**Chosen:** three decimal places, times in UTC, and an event id of up to 30 characters.',
  ],
});

export const D0401_TO_DISTRIBUTOR = layoutOf({
  ...D0401_TO_SUPPLIER,
  role: 'R',
  groups: [RUN, PARAMETERS, EVENT, REPORT, DISTRIBUTOR, DISTRIBUTOR_SIDE.factors],
  notes: [
    "The rules are those of the supplier's file.",
    '**Chosen:** one file holds all the suppliers. The published description also speaks of one for each.',
  ],
});
