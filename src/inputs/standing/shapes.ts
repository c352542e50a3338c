import {
  COMPONENT_INDICATORS,
  CONNECTION_TYPES,
  type Dates,
  MARKET_SEGMENTS,
  MEASUREMENT_QUANTITIES,
  type StandingKind,
  type StandingRows,
} from '../../domain/standing-data.js';
import { type Cell, type RowShape, rulesOf } from '../rows.js';
import { DATE, END_DATE } from '../rules/dates.js';
import { CCC_ID, WEIGHT } from '../rules/numbers.js';
import * as text from '../rules/text.js';

export const MARKET_SEGMENT = text.oneOf(MARKET_SEGMENTS);
const CONNECTION_TYPE = text.oneOf(CONNECTION_TYPES);
const COMPONENT_INDICATOR = text.oneOf(COMPONENT_INDICATORS);
const MEASUREMENT_QUANTITY = text.oneOf(MEASUREMENT_QUANTITIES);
const QUALITY_INDICATOR_SET = text.plainName(200);

const dates = (cell: Cell): Dates => ({
  effectiveFrom: cell('effective_from', DATE),
  effectiveTo: cell('effective_to', END_DATE),
});

export const STANDING_SHAPES: { [Kind in StandingKind]: RowShape<StandingRows[Kind]> } = {
  'gsp-groups': (cell) => ({
    id: cell('gsp_group_id', text.GSP_GROUP_ID),
    name: cell('gsp_group_name', text.GSP_GROUP_NAME),
  }),
  suppliers: (cell) => ({
    id: cell('supplier_id', text.PARTICIPANT_ID),
    name: cell('supplier_name', text.PARTICIPANT_NAME),
    bscPartyId: cell('bsc_party_id', text.BSC_PARTY_ID),
    ...dates(cell),
  }),
  distributors: (cell) => ({
    id: cell('distributor_id', text.PARTICIPANT_ID),
    name: cell('distributor_name', text.PARTICIPANT_NAME),
    ...dates(cell),
  }),
  'bm-units': (cell) => ({
    id: cell('bm_unit_id', text.BM_UNIT_ID),
    supplierId: cell('supplier_id', text.PARTICIPANT_ID),
    gspGroupId: cell('gsp_group_id', text.GSP_GROUP_ID),
    isDefault: cell('default_flag', text.FLAG),
    ...dates(cell),
  }),
  cccs: (cell) => ({
    id: cell('ccc_id', CCC_ID),
    marketSegment: cell('market_segment', MARKET_SEGMENT),
    connectionType: cell('connection_type', CONNECTION_TYPE),
    componentIndicator: cell('component_indicator', COMPONENT_INDICATOR),
    measurementQuantity: cell('measurement_quantity', MEASUREMENT_QUANTITY),
    qualityIndicatorSet: cell('quality_indicator_set', QUALITY_INDICATOR_SET),
    scalingWeight: cell('scaling_weight', WEIGHT),
    ...dates(cell),
  }),
};

/** The id comes first. */
export const columnNames = (kind: StandingKind): string[] => [...rulesOf(STANDING_SHAPES[kind]).keys()];
