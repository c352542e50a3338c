import { FACTOR_PLACES, WEIGHT_PLACES } from '../domain/numbers/whole.js';
import {
  COMPONENT_INDICATORS,
  CONNECTION_TYPES,
  MARKET_SEGMENTS,
  MEASUREMENT_QUANTITIES,
} from '../domain/standing-data.js';
import type { Field, FieldKind } from './layout.js';

function field<Kind extends FieldKind, Name extends string>(
  name: Name,
  kind: Kind,
  width = 0,
  places = 0,
): Field<Kind, false, Name> {
  return { name, kind, width, places, optional: false };
}

export const text = <Name extends string>(name: Name, width: number): Field<'text', false, Name> =>
  field(name, 'text', width);
export const integer = <Name extends string>(name: Name, digits: number): Field<'integer', false, Name> =>
  field(name, 'integer', digits);
export const date = <Name extends string>(name: Name): Field<'date', false, Name> => field(name, 'date');
export const dateTime = <Name extends string>(name: Name): Field<'dateTime', false, Name> => field(name, 'dateTime');
export const volume = <Name extends string>(name: Name): Field<'volume', false, Name> => field(name, 'volume', 10);
export const factor = <Name extends string>(name: Name): Field<'decimal', false, Name> =>
  field(name, 'decimal', 9, FACTOR_PLACES);
export const msidCount = <Name extends string>(name: Name): Field<'integer', false, Name> => integer(name, 15);

export const key = <Of extends Field>(given: Of): Of => ({ ...given, isKey: true });

const code = <Name extends string>(name: Name, codes: readonly string[]): Field<'text', false, Name> => ({
  ...text(name, 2),
  codes,
});
const optionalVolume = <Name extends string>(name: Name): Field<'volume', true, Name> => ({
  ...volume(name),
  optional: true,
});

export const SETTLEMENT_DATE = date('settlementDate');
export const SETTLEMENT_CODE = text('settlementCode', 2);
export const SETTLEMENT_CODE_DESCRIPTION = text('settlementCodeDescription', 30);
export const RUN_TYPE = text('runType', 2);
export const RUN_NUMBER = integer('runNumber', 7);
export const RUN_DATE = date('runDate');
export const USER_NAME = text('userName', 8);
export const REPORT_PARAMETERS = text('reportParameters', 30);
export const BSC_PARTY_ID = text('bscPartyId', 8);
export const PERIOD = key(integer('period', 2));
export const CCC_ID = key(integer('cccId', 3));
export const SCALING_WEIGHT = field('scalingWeight', 'decimal', 2, WEIGHT_PLACES);
export const UNUSED = field('unused', 'empty');

export const RUN_IDENTITY = [key(SETTLEMENT_DATE), key(SETTLEMENT_CODE), RUN_TYPE, key(RUN_NUMBER)] as const;
export const RUN_DESCRIPTION = [
  SETTLEMENT_DATE,
  SETTLEMENT_CODE,
  SETTLEMENT_CODE_DESCRIPTION,
  RUN_DATE,
  RUN_NUMBER,
  RUN_TYPE,
] as const;
export const SUPPLIER = [key(text('supplierId', 4)), text('supplierName', 40)] as const;
export const DISTRIBUTOR = [key(text('distributorId', 4)), text('distributorName', 40)] as const;
export const GSP_GROUP = [key(text('gspGroupId', 2)), text('gspGroupName', 30)] as const;
export const BM_UNIT = [key(text('bmUnitId', 11)), field('isDefault', 'flag')] as const;
export const PERIOD_AND_LABEL = [PERIOD, text('periodLabel', 6)] as const;
export const CLASS_KIND = [
  code('marketSegment', MARKET_SEGMENTS),
  code('connectionType', CONNECTION_TYPES),
  key(code('componentIndicator', COMPONENT_INDICATORS)),
  key(code('measurementQuantity', MEASUREMENT_QUANTITIES)),
] as const;
export const FOUR_VOLUMES = [
  optionalVolume('consumption'),
  optionalVolume('losses'),
  optionalVolume('correctedConsumption'),
  optionalVolume('correctedLosses'),
] as const;
