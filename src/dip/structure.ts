// Where each item stands in Elexon's JSON reports, and what it is called here. An item that D0400 has too takes its
// record's id and its field's name from there, so that the two forms can be compared.

import { FACTOR_PLACES, VOLUME_PLACES, WEIGHT_PLACES } from '../domain/numbers/whole.js';
import { COMPONENT_INDICATORS, CONNECTION_TYPES, MARKET_SEGMENTS } from '../domain/standing-data.js';
import { BM1, MCC, SEZ, TLD, UNIT_DAILY } from '../flows/d0400/layout.js';
import { listed } from '../support/wording.js';

export const REPORT_NAMES = ['REP-003', 'REP-003A', 'REP-004', 'REP-006'] as const;
export type ReportName = (typeof REPORT_NAMES)[number];

interface Named {
  /** Its key in the JSON. */
  readonly key: string;
  readonly name: string;
}

export interface TextItem extends Named {
  readonly kind: 'text';
  readonly pattern: RegExp;
  readonly expected: string;
}

export interface NumberItem extends Named {
  readonly kind: 'volume' | 'number';
  /** An item with places is a string in the JSON, and one without is a number. */
  readonly places: number;
  readonly mayBeNull?: boolean;
}

export type Item = TextItem | NumberItem | (Named & { readonly kind: 'flag' });

/** One kind of record. */
export interface Part {
  readonly id: string;
  /** What `convert --rows` calls it. */
  readonly name: string;
  /** The key of the list that has an entry for each record or period. Without one, the part is in its parent's entry. */
  readonly list?: string;
  /** The key of the object that holds its items. Without one, they are in the entry itself. */
  readonly holder?: string;
  /** The item that tells it from its siblings. */
  readonly identifier?: Item;
  readonly periodKey?: string;
  /** Its periods need not cover the day. */
  readonly isPartOfDay?: boolean;
  /** The id of the sibling whose periods it adds up. */
  readonly dailyTotalOf?: string;
  readonly items: readonly Item[];
  readonly children?: readonly Part[];
}

export interface Structure {
  /** The key of the list of suppliers, or of the one supplier. A block is known by the start of such keys. */
  readonly suppliers: string;
  readonly hasOneSupplier?: boolean;
  readonly supplierHolder: string;
  readonly ofSupplier: readonly Part[];
  /** These stand once in the block, and hold for each supplier in it. */
  readonly ofBlock: readonly Part[];
}

export const text = (key: string, name: string, width: number): TextItem => ({
  key,
  name,
  kind: 'text',
  pattern: new RegExp(`^[ -~]{1,${width}}$`),
  expected: `text of 1 to ${width} plain characters`,
});
const code = (key: string, name: string, codes: readonly string[]): TextItem => ({
  key,
  name,
  kind: 'text',
  pattern: new RegExp(`^(${codes.join('|')})$`),
  expected: listed(codes, 'or'),
});
const number = (key: string, name: string, places = 0): NumberItem => ({ key, name, kind: 'number', places });
const volume = (key: string, name: string): NumberItem => ({ key, name, kind: 'volume', places: VOLUME_PLACES });
const orNull = (item: NumberItem): NumberItem => ({ ...item, mayBeNull: true });

export const [FACTORS_ID, DEEMED_TAKE_ID] = ['R024', 'R026'];

const BM_UNIT_ID = text('BMUnitID', 'bmUnitId', 11);
const CCC_ID = number('consumptionComponentClassID', 'cccId');
const WEIGHT = number('GSPGroupCorrectionScalingWeight', 'scalingWeight', WEIGHT_PLACES);
const CLASS_KIND = [
  code('marketSegmentIndicator', 'marketSegment', MARKET_SEGMENTS),
  code('connectionTypeIndicator', 'connectionType', CONNECTION_TYPES),
  code('consumptionComponentIndicator', 'componentIndicator', COMPONENT_INDICATORS),
];
const UNCORRECTED = [
  orNull(volume('uncorrectedBMUnitPeriodLevelConsumption', 'consumption')),
  orNull(volume('uncorrectedBMUnitPeriodLevelConsumptionLosses', 'losses')),
];
const DAILY_LOSSES = orNull(volume('dailyBMUnitPeriodLevelConsumptionLosses', 'losses'));

const disconnectionEvents = (prefix: string): Part => ({
  id: 'R051',
  name: 'events',
  list: `${prefix}-R051`,
  holder: 'R051',
  identifier: text('demandDisconnectionEventID', 'eventId', 30),
  items: [text('DDEStartDate', 'eventStart', 40), text('DDEEndDate', 'eventEnd', 40)],
  children: [
    {
      id: 'R022',
      name: 'disconnections',
      // REP-003A has this key too, under REP-003's name.
      list: 'REP003-R022',
      periodKey: 'SettlementPeriod',
      isPartOfDay: true,
      items: [
        orNull(volume('BMUnitAllocatedDemandDisconnectionVolume', 'disconnected')),
        orNull(volume('BMUnitAllocatedDemandDisconnectionVolumeLosses', 'disconnectedLosses')),
      ],
    },
    {
      id: 'R023',
      name: 'eventDaily',
      holder: 'R023',
      dailyTotalOf: 'R022',
      items: [
        volume('dailyBMUnitAllocatedDemandDisconnectionVolume', 'disconnected'),
        volume('dailyBMUnitAllocatedDemandDisconnectionVolumeLosses', 'disconnectedLosses'),
      ],
    },
  ],
});

const [UNITS, CLASSES, PERIODS] = [
  { id: BM1.id, name: BM1.name, identifier: BM_UNIT_ID },
  { id: MCC.id, name: MCC.name },
  { id: SEZ.id, name: SEZ.name, periodKey: 'settlementPeriod' },
];
const DAILY = { id: TLD.id, name: TLD.name, dailyTotalOf: SEZ.id };

/** REP-003 and REP-003A differ only in the start of their keys, and in what they say of a class. */
function allocatedVolumes(prefix: string, classes: Pick<Part, 'holder' | 'identifier' | 'items'>): Structure {
  const periods = [
    ...UNCORRECTED,
    orNull(volume('correctedComponentConsumption', 'correctedConsumption')),
    orNull(volume('correctedComponentLosses', 'correctedLosses')),
  ];
  const daily = [
    volume('dailyBMUnitPeriodLevelConsumption', 'consumption'),
    DAILY_LOSSES,
    volume('dailyCorrectedComponent', 'correctedConsumption'),
    volume('dailyCorrectedComponentLosses', 'correctedLosses'),
  ];
  const unitDaily = [
    volume('dailyUncorrectedPeriodBMUnitTotalAllocatedVolume', 'uncorrectedTotal'),
    volume('dailyPeriodBMUnitTotalAllocatedVolume', 'correctedTotal'),
    number('dailyBMUnitMSIDCount', 'msidCount'),
  ];
  const factors = [
    number('groupCorrectionFactorImport', 'importFactor', FACTOR_PLACES),
    number('groupCorrectionFactorExport', 'exportFactor', FACTOR_PLACES),
  ];
  const ofClass: Part[] = [
    { ...PERIODS, list: `${prefix}-R018`, items: periods },
    { ...DAILY, holder: 'R019', items: daily },
  ];
  const ofUnit: Part[] = [
    { ...CLASSES, ...classes, list: `${prefix}-${classes.holder}`, children: ofClass },
    { id: UNIT_DAILY.id, name: UNIT_DAILY.name, holder: 'R021', items: unitDaily },
    disconnectionEvents(prefix),
  ];
  const isDefault: Item = { key: 'defaultBMUnitFlag', name: 'isDefault', kind: 'flag' };
  return {
    suppliers: `${prefix}-R015`,
    supplierHolder: 'R015',
    ofSupplier: [{ ...UNITS, list: `${prefix}-R016`, holder: 'R016', items: [isDefault], children: ofUnit }],
    ofBlock: [
      { id: FACTORS_ID, name: 'factors', list: `${prefix}-R024`, periodKey: 'settlementPeriodID', items: factors },
    ],
  };
}

const DEEMED_TAKE: Part[] = [
  {
    id: DEEMED_TAKE_ID,
    name: 'periods',
    list: 'REP004-R026',
    periodKey: 'SettlementPeriod',
    items: [volume('supplierDeemedTake', 'deemedTake')],
  },
  {
    id: 'R025',
    name: 'daily',
    list: 'REP004-R025',
    dailyTotalOf: DEEMED_TAKE_ID,
    items: [volume('dailySupplierDeemedTakeforSettlementDay', 'deemedTake')],
  },
];

const UNCORRECTED_CLASSES: Part = {
  ...CLASSES,
  list: 'REP006-R003',
  holder: 'R003',
  identifier: CCC_ID,
  items: [...CLASS_KIND, code('measurementQuantityID', 'measurementQuantity', ['AI', 'AE', 'RI', 'RE'])],
  children: [
    { ...PERIODS, list: 'REP006-R033', items: [...UNCORRECTED, number('MSIDCount', 'msidCount')] },
    {
      ...DAILY,
      holder: 'R034',
      items: [orNull(volume('dailyUncorrectedBMUnitPeriodLevelConsumption', 'consumption')), DAILY_LOSSES],
    },
  ],
};

export const STRUCTURES: Readonly<Record<ReportName, Structure>> = {
  'REP-003': allocatedVolumes('REP003', { holder: 'R017', identifier: CCC_ID, items: [WEIGHT, ...CLASS_KIND] }),
  'REP-003A': allocatedVolumes('REP003A', { holder: 'R020', identifier: number('CCCID', 'cccId'), items: [WEIGHT] }),
  'REP-004': {
    suppliers: 'REP004-R009',
    hasOneSupplier: true,
    supplierHolder: 'R009',
    ofSupplier: DEEMED_TAKE,
    ofBlock: [],
  },
  'REP-006': {
    suppliers: 'REP006-R015',
    supplierHolder: 'R015',
    ofSupplier: [{ ...UNITS, list: 'REP006-R032', holder: 'R032', items: [], children: [UNCORRECTED_CLASSES] }],
    ofBlock: [],
  },
};
