// Industry Standing Data. No real file was to be had, so this follows other people's readers of it.

import type { Role } from '../../domain/addressee.js';
import type { StandingRows } from '../../domain/standing-data.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import { quoted } from '../../support/wording.js';
import { ISD_TITLE } from '../csv/table.js';
import { Diagnostics } from '../diagnostics.js';
import { asText } from '../encoding.js';
import { codeIn, parseRaw, type RawRow } from '../exports.js';
import { type Cell, placeOf, type ReadRow, rulesOf } from '../rows.js';
import { DATE, END_DATE } from '../rules/dates.js';
import { BM_UNIT_ID, GSP_GROUP_ID, PARTICIPANT_ID, plainName } from '../rules/text.js';
import { headOf, type Source } from '../source.js';
import { partyIdOf, readExport } from './elexon.js';
import { readTable, type StandingTables, type Table, UNREADABLE } from './tables.js';

const ENTITIES = ['isd-1', 'isd-18', 'isd-45', 'isd-61'] as const;
export type IsdFile = (typeof ENTITIES)[number];

const COMPANY = 'Company Registration Number';
const COMPANY_NAME = 'Registered Company Name';
const ROLE = 'Market Participant Role Code';
const PARTY = 'Trading Party ID';
const LONGEST_NAME = 40;
const ANY_NAME = plainName(Number.POSITIVE_INFINITY);

/** A file is told by its first line, which is like `ISDEntity61,BMUnitforSupplierinGSPGroup,1,F`. */
export function isdFileOf(source: Source): IsdFile | undefined {
  const text = asText(source, new Diagnostics());
  const entity = text && ISD_TITLE.exec(headOf(text, 40).toString('latin1'))?.[1];
  return ENTITIES.find((each) => each === `isd-${entity}`);
}

export function readIsdUnits(source: Source, diagnostics: Diagnostics): Table<StandingRows['bm-units']> {
  const shape = (cell: Cell): StandingRows['bm-units'] => {
    const id = cell('BM Unit ID', BM_UNIT_ID);
    return {
      id,
      supplierId: cell('Market Participant (Supplier) ID', PARTICIPANT_ID),
      gspGroupId: cell('GSP Group ID', GSP_GROUP_ID),
      isDefault: id.endsWith('000'),
      effectiveFrom: cell('Effective From Settlement Date {BMU ID}', DATE),
      effectiveTo: cell('Effective To Settlement Date {BMU ID}', END_DATE),
    };
  };
  return readTable(source, shape, diagnostics, { expectsOtherColumns: true });
}

function shortName(company: RawRow, diagnostics: Diagnostics): string {
  const name = parseRaw(company, (cell) => cell(COMPANY_NAME, ANY_NAME), diagnostics).row;
  const short = name.slice(0, LONGEST_NAME).trimEnd();
  if (short !== name)
    diagnostics.warn(
      placeOf(company, COMPANY_NAME),
      'name-shortened',
      `${quoted(name)} is shortened to ${quoted(short)}`,
    );
  return short;
}

const roleShape = (cell: Cell) => ({
  id: cell('Market Participant ID', PARTICIPANT_ID),
  effectiveFrom: cell('Effective From Date {MPR}', DATE),
  effectiveTo: cell('Effective To Date {MPR}', END_DATE),
});

/** From entity 45, with the names in entity 1. */
export function readIsdParticipants(
  companyFile: Source,
  roleFile: Source,
  diagnostics: Diagnostics,
): Pick<StandingTables, 'suppliers' | 'distributors'> {
  const companies = readExport(companyFile, [COMPANY, COMPANY_NAME], diagnostics);
  const { rows, whole } = readExport(roleFile, [...rulesOf(roleShape).keys(), COMPANY, ROLE, PARTY], diagnostics);
  if (!companies.whole) return { suppliers: UNREADABLE, distributors: UNREADABLE };
  // A spreadsheet strips the zeros from a registration number.
  const numberIn = (raw: RawRow): string => codeIn(raw, COMPANY).replace(/^0+/, '');
  const byNumber = groupBy(companies.rows, numberIn);
  const names = new Map<RawRow, string>();

  function named(raw: RawRow): ReadRow<StandingRows['distributors']> {
    const role = parseRaw(raw, roleShape, diagnostics);
    const [company, ...others] = byNumber.get(numberIn(raw)) ?? [];
    const rival = company && others.find((other) => codeIn(other, COMPANY_NAME) !== codeIn(company, COMPANY_NAME));
    if (rival)
      diagnostics.fault(
        placeOf(rival, COMPANY),
        'duplicate-row',
        `line ${company.line} gives this company another name; keep one`,
      );
    if (company)
      return { ...role, row: { ...role.row, name: getOrAdd(names, company, () => shortName(company, diagnostics)) } };
    diagnostics.fault(
      placeOf(raw, COMPANY),
      'unknown-reference',
      `${quoted(codeIn(raw, COMPANY))} is not in ${companyFile.name}; use files of one version`,
    );
    return { ...role, faulty: [COMPANY], row: { ...role.row, name: '' } };
  }

  const inRole = (role: Role): RawRow[] => rows.filter((raw) => codeIn(raw, ROLE) === role);
  const suppliers = inRole('X').map((raw) => {
    const supplier = named(raw);
    const bscPartyId = partyIdOf(supplier.row.id, raw, PARTY, diagnostics);
    return { ...supplier, row: { ...supplier.row, bscPartyId } };
  });
  return { suppliers: { whole, rows: suppliers }, distributors: { whole, rows: inRole('R').map(named) } };
}
