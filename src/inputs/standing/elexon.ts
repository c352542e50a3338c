import type { StandingRows } from '../../domain/standing-data.js';
import type { Diagnostics } from '../diagnostics.js';
import { codeIn, parseRaw, type RawRow, rawShape } from '../exports.js';
import { type Cell, optional, placeOf, rulesOf } from '../rows.js';
import { DATE, END_DATE } from '../rules/dates.js';
import * as text from '../rules/text.js';
import type { Source } from '../source.js';
import { readTable, type StandingTables, type Table, UNREADABLE } from './tables.js';

const ID = 'Market Participant ID';
const ROLE = 'Market Participant Role Code';
const NAME = 'Market Participant Name';
const ADDRESS = 'Address 1';
const POOL_MEMBER = 'Pool Member ID';
const UNIT_ID = 'BM Unit ID';
const UNIT_TYPE = 'BMU Type';
const PARTY_ID = optional(text.BSC_PARTY_ID);

export const readExport = (
  source: Source,
  columns: readonly string[],
  diagnostics: Diagnostics,
): Table<Map<string, string>> => readTable(source, rawShape(columns), diagnostics, { expectsOtherColumns: true });

/** A supplier's BSC party id is in this column, or else is taken to be its own id. */
export function partyIdOf(supplierId: string, raw: RawRow, column: string, diagnostics: Diagnostics): string {
  const partyId = parseRaw(raw, (cell) => cell(column, PARTY_ID), diagnostics).row;
  if (partyId !== null) return partyId;
  const message = `${supplierId} has none, so its BSC party id is ${supplierId}`;
  diagnostics.warn(placeOf(raw, column), 'party-id-assumed', message);
  return supplierId;
}

export function readGroupExport(source: Source, diagnostics: Diagnostics): Table<StandingRows['gsp-groups']> {
  const shape = (cell: Cell) => ({
    id: cell('Gsp Group ID', text.GSP_GROUP_ID),
    name: cell('GSP Group Name', text.GSP_GROUP_NAME),
  });
  return readTable(source, shape, diagnostics, { expectsOtherColumns: true });
}

export function readRegister(source: Source, diagnostics: Diagnostics): Table<StandingRows['bm-units']> {
  const shape = (cell: Cell): StandingRows['bm-units'] => {
    const id = cell(UNIT_ID, text.BM_UNIT_ID);
    return {
      id,
      supplierId: id.slice(4, 8),
      gspGroupId: cell('GSP Group Id', text.GSP_GROUP_ID),
      isDefault: cell(UNIT_TYPE, text.ANY_TEXT).toUpperCase() === 'G',
      effectiveFrom: cell('Effective From', DATE),
      effectiveTo: null,
    };
  };
  const { rows, whole } = readExport(source, [...rulesOf(shape).keys()], diagnostics);
  for (const raw of rows.filter((each) => codeIn(each, UNIT_TYPE) === ''))
    diagnostics.fault(
      placeOf(raw, UNIT_TYPE),
      'missing-value',
      "the value is missing, so the unit may be a supplier's; fill it in",
    );
  const supplierUnits = rows.filter((raw) => ['G', 'S'].includes(codeIn(raw, UNIT_TYPE)));
  return { whole, rows: supplierUnits.map((raw) => parseRaw(raw, shape, diagnostics)) };
}

const roleShape = (cell: Cell) => ({
  id: cell(ID, text.PARTICIPANT_ID),
  effectiveFrom: cell('Effective From Date (MPR)', DATE),
  effectiveTo: cell('Effective To Date (MPR)', END_DATE),
});

export function readParticipants(
  participantFile: Source,
  roleFile: Source,
  diagnostics: Diagnostics,
): Pick<StandingTables, 'suppliers' | 'distributors'> {
  const participants = readExport(participantFile, [ID, NAME, POOL_MEMBER], diagnostics);
  const roles = readExport(roleFile, [...rulesOf(roleShape).keys(), ROLE, ADDRESS], diagnostics);
  if (!participants.whole) return { suppliers: UNREADABLE, distributors: UNREADABLE };
  const byId = new Map<string, RawRow>();
  for (const raw of participants.rows) {
    const earlier = byId.get(codeIn(raw, ID));
    if (earlier) diagnostics.fault(placeOf(raw, ID), 'duplicate-row', `line ${earlier.line} has the same id; keep one`);
    byId.set(codeIn(raw, ID), raw);
  }
  const inRole = (role: string): RawRow[] => roles.rows.filter((raw) => codeIn(raw, ROLE) === role);
  const networkIds = new Set(inRole('R').map((raw) => codeIn(raw, ID)));
  const nameIn = (raw: RawRow, column: string) =>
    parseRaw(raw, (cell) => cell(column, text.PARTICIPANT_NAME), diagnostics).row;

  const suppliers = inRole('X').map((raw) => {
    const role = parseRaw(raw, roleShape, diagnostics);
    const { id } = role.row;
    const participant = byId.get(id);
    if (!participant) {
      if (id)
        diagnostics.fault(
          placeOf(raw, ID),
          'unknown-reference',
          `${id} is not in ${participantFile.name}; use exports of one version`,
        );
      return { ...role, faulty: [ID], row: { ...role.row, name: '', bscPartyId: '' } };
    }
    const bscPartyId = partyIdOf(id, participant, POOL_MEMBER, diagnostics);
    // Two companies may share an id that a network holds, and only the role's address tells them apart.
    const name = networkIds.has(id) ? nameIn(raw, ADDRESS) : nameIn(participant, NAME);
    return { ...role, row: { ...role.row, name, bscPartyId } };
  });
  const distributors = inRole('R').map((raw) => {
    const role = parseRaw(raw, roleShape, diagnostics);
    return { ...role, row: { ...role.row, name: nameIn(raw, ADDRESS) } };
  });
  return {
    suppliers: { whole: roles.whole, rows: suppliers },
    distributors: { whole: roles.whole, rows: distributors },
  };
}
