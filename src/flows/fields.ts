import { FACTOR_PLACES, WEIGHT_PLACES } from '../domain/numbers/whole.js';
import {
  COMPONENT_INDICATORS,
  CONNECTION_TYPES,
  MARKET_SEGMENTS,
  MEASUREMENT_QUANTITIES,
} from '../domain/standing-data.js';
import type { Field, FieldKind } from './layout.js';

function field<Kind extends FieldKind>(name: string, kind: Kind, width = 0, places = 0): Field<Kind, false> {
  return { name, kind, width, places, optional: false };
}

export const text = (name: string, width: number): Field<'text', false> => field(name, 'text', width);
export const integer = (name: string, digits: number): Field<'integer', false> => field(name, 'integer', digits);
export const date = (name: string): Field<'date', false> => field(name, 'date');
export const dateTime = (name: string): Field<'dateTime', false> => field(name, 'dateTime');
export const volume = (name: string): Field<'volume', false> => field(name, 'volume', 10);
export const factor = (name: string): Field<'decimal', false> => field(name, 'decimal', 9, FACTOR_PLACES);
export const msidCount = (name: string): Field<'integer', false> => integer(name, 15);

const code = (name: string, codes: readonly string[]): Field<'text', false> => ({ ...text(name, 2), codes });
const optionalVolume = (name: string): Field<'volume', true> => ({ ...volume(name), optional: true });

export const SETTLEMENT_DATE = date('settlementDate');
export const SETTLEMENT_CODE = text('settlementCode', 2);
export const SETTLEMENT_CODE_DESCRIPTION = text('settlementCodeDescription', 30);
export const RUN_TYPE = text('runType', 2);
export const RUN_NUMBER = integer('runNumber', 7);
export const RUN_DATE = date('runDate');
export const USER_NAME = text('userName', 8);
export const REPORT_PARAMETERS = text('reportParameters', 30);
export const BSC_PARTY_ID = text('bscPartyId', 8);
export const PERIOD = integer('period', 2);
export const CCC_ID = integer('cccId', 3);
export const SCALING_WEIGHT = field('scalingWeight', 'decimal', 1, WEIGHT_PLACES);
export const UNUSED = field('unused', 'empty');

export const RUN_IDENTITY = [SETTLEMENT_DATE, SETTLEMENT_CODE, RUN_TYPE, RUN_NUMBER] as const;
export const RUN_DESCRIPTION = [
  SETTLEMENT_DATE,
  SETTLEMENT_CODE,
  SETTLEMENT_CODE_DESCRIPTION,
  RUN_DATE,
  RUN_NUMBER,
  RUN_TYPE,
] as const;
export const SUPPLIER = [text('supplierId', 4), text('supplierName', 40)] as const;
export const DISTRIBUTOR = [text('distributorId', 4), text('distributorName', 40)] as const;
export const GSP_GROUP = [text('gspGroupId', 2), text('gspGroupName', 30)] as const;
export const BM_UNIT = [text('bmUnitId', 11), field('isDefault', 'flag')] as const;
export const PERIOD_AND_LABEL = [PERIOD, text('periodLabel', 6)] as const;
export const CLASS_KIND = [
  code('marketSegment', MARKET_SEGMENTS),
  code('connectionType', CONNECTION_TYPES),
  code('componentIndicator', COMPONENT_INDICATORS),
  code('measurementQuantity', MEASUREMENT_QUANTITIES),
] as const;
export const FOUR_VOLUMES = [
  optionalVolume('consumption'),
  optionalVolume('losses'),
  optionalVolume('correctedConsumption'),
  optionalVolume('correctedLosses'),
] as const;
