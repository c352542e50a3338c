// Which column a heading stands for.

import { getOrAdd } from '../../support/collections.js';

/** The industry's own names for the items, and the usual short ones. */
const OTHER_NAMES: Readonly<Record<string, readonly string[]>> = {
  bm_unit_id: ['bm unit', 'bmu', 'bmu id', 'balancing mechanism unit id'],
  ccc_id: ['ccc', 'consumption component class', 'consumption component class id'],
  period: ['settlement period', 'settlement period id', 'period id'],
  volume_mwh: ['volume'],
  losses_mwh: ['losses'],
  take_mwh: ['take', 'gsp group take', 'gsp group take volume'],
  msid_count: ['msids', 'metering system count', 'total ccc msid count'],
  msid_actuals: ['msid count actuals'],
  msid_estimates: ['msid count estimates'],
  msid_defaults: ['msid count defaults'],
  import_factor: [
    'import correction factor',
    'gsp group import correction factor',
    'gsp group correction factor import',
  ],
  export_factor: [
    'export correction factor',
    'gsp group export correction factor',
    'gsp group correction factor export',
  ],
  gsp_group_id: ['gsp group'],
  supplier_id: ['supplier', 'supplier mpid'],
  distributor_id: ['distributor', 'distributor mpid', 'ldso id'],
  event_id: ['demand control event id'],
  duos_tariff_id: ['duos tariff'],
  default_flag: ['default bm unit flag'],
  market_segment: ['market segment indicator', 'market segment id'],
  connection_type: ['connection type indicator'],
  component_indicator: ['consumption component indicator'],
  measurement_quantity: ['measurement quantity id'],
  scaling_weight: ['gsp group correction scaling weight', 'correction scaling weight'],
  effective_from: ['effective from date', 'effective from settlement date'],
  effective_to: ['effective to date', 'effective to settlement date'],
  settlement_date: ['date', 'day', 'settlement day', 'settlement dt', 'sett date', 'settle date', 'trading date'],
  settlement_code: [
    'settlement run type',
    'run type',
    'run code',
    'sett code',
    'ssr run type',
    'ssr run type id',
    'settlement type',
  ],
  run_number: [
    'run',
    'run no',
    'run num',
    'run id',
    'settlement run',
    'settlement run number',
    'ssr run',
    'ssr run number',
  ],
  unit: [
    'units',
    'uom',
    'measurement unit',
    'unit of measure',
    'unit of measurement',
    'volume unit',
    'volume units',
    'energy unit',
  ],
  import_export_indicator: ['import export', 'import export flag', 'ie flag', 'ie indicator'],
};

const BRACKETS = /^(.+?)\s*[([]([^()[\]]*)[)\]]$/;
const SCALED = /%|cent|000|thousand|million|^[km]$/i;
const UNIT_AT_END = /[kmg]?wh$/i;

const withoutMarks = (heading: string): string => heading.replace(/[^\p{L}\p{N}%]+/gu, '');

/** `BM Unit-ID` and `bm_unit_id` are one heading. */
export const headingKey = (heading: string): string => withoutMarks(heading.toLowerCase());

/** For each column, this keeps the key of its own name, and then those of its other names. */
const knownKeys = new Map<string, string[]>();
const keysOf = (name: string): string[] =>
  getOrAdd(knownKeys, name, () => [name, ...(OTHER_NAMES[name] ?? [])].map(headingKey));

/** For each heading, the column that it stands for, or null. A column's own name wins over its others. */
export function columnsUnder(headings: readonly string[], names: readonly string[]): (string | null)[] {
  const keys = headings.map(headingKey);
  const [own, others] = [new Map<string, string>(), new Map<string, string>()];
  for (const name of names) {
    const [ownKey = ''] = keysOf(name);
    own.set(ownKey, name);
    if (!keys.includes(ownKey)) for (const key of keysOf(name)) others.set(key, name);
  }
  return headings.map((heading, index) => {
    const [key = '', bare] = [keys[index], headingKey(BRACKETS.exec(heading)?.[1] ?? heading)];
    return own.get(key) ?? others.get(key) ?? others.get(bare) ?? others.get(key.replace(UNIT_AT_END, '')) ?? null;
  });
}

/** The unit that a heading gives its column, if the values cannot be taken in it. */
export function wrongUnitIn(heading: string, column: string, isNumeric: boolean): string | undefined {
  const unit = BRACKETS.exec(heading)?.[2] ?? UNIT_AT_END.exec(withoutMarks(heading))?.[0];
  if (!unit || !isNumeric) return undefined;
  return (/_mwh$|Volume$/.test(column) ? isMwh(unit.replace(/^in /, '')) : !SCALED.test(unit)) ? undefined : unit;
}

/** What a heading says in brackets of its numbers, unless that is known to change nothing. */
export function unknownNoteIn(heading: string, isNumeric: boolean): string | undefined {
  const note = BRACKETS.exec(heading)?.[2];
  const isPlain =
    !note || isMwh(note.replace(/^in /, '')) || /^(count|number|no\.?|id|ratio|1 ?(-|to) ?\d\d)$/i.test(note);
  return isNumeric && !isPlain ? note : undefined;
}

export const isMwh = (unit: string): boolean => /^(mwh|megawatthours?)$/.test(headingKey(unit));
