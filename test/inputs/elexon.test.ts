import { expect, test } from 'vitest';
import { check, places, scenario } from '../helpers/bundles.js';

// Invented rows, under the headings of the real exports.
const EXPORTS = {
  ...scenario('worked-example'),
  'suppliers.csv': undefined,
  'bm_units.csv': undefined,
  'GSP_Group_9.csv': '"Gsp Group ID","GSP Group Name"\n"_A","East of England"\n',
  'Market_Participant_9.csv': `"Market Participant ID","Market Participant Name","Pool Member ID"
"ALFA","Alfa Energy","ALFAPOOL"
"DUAL","Dual Group",""
"METR","Meters @ Home",""`,
  'Market_Participant_Role_9.csv': `"Market Participant ID","Market Participant Role Code","Effective From Date (MPR)","Effective To Date (MPR)","Address 1","Post Code"
"ALFA","X","01/04/1996","","1 High Street",""
"DUAL","R","01/04/1996","","Dual Networks",""
"DUAL","X","01/04/1996","15/01/2025","Dual Retail",""
"METR","M","01/04/1996","","Unit #4",""`,
  'reg_bm_units.csv': `Registered units \n \nBM Unit ID,BMU Name,BMU Type,GSP Group Id,Effective From, Other Flag
2__AALFA000,"One",G,_A,01/03/24,F
C__AALFA001,"Two",S,_A,01/03/24,F
2__ADUAL000,"Revised later",G,_A,01/03/25,F
T_PLANT-1,"Three",T,,01/03/24,F`,
};

test("reads Elexon's exports in place of the tables", () => {
  const { value, warnings } = check(EXPORTS);
  expect({ ...value.outline, bmUnits: value.bmUnits }).toMatchObject({
    gspGroups: [{ id: '_A', name: 'East of England' }],
    suppliers: [
      { id: 'ALFA', name: 'Alfa Energy', bscPartyId: 'ALFAPOOL' },
      { id: 'DUAL', name: 'Dual Retail', bscPartyId: 'DUAL' },
    ],
    distributors: [{ id: 'DUAL', name: 'Dual Networks' }],
    bmUnits: [
      { id: '2__AALFA000', supplierId: 'ALFA', isDefault: true },
      { id: 'C__AALFA001', supplierId: 'ALFA', isDefault: false },
    ],
  });
  expect(places(warnings)).toEqual(['Market_Participant_9.csv:3:Pool Member ID:party-id-assumed']);
});

test('refuses an export beside the table that it replaces', () => {
  const { refusal } = check({ ...EXPORTS, 'bm_units.csv': scenario('worked-example')['bm_units.csv'] });
  expect(places(refusal.errors)).toEqual(['bm_units.csv:::conflicting-files']);
});

test('refuses participants without their roles', () => {
  expect(places(check({ ...EXPORTS, 'Market_Participant_Role_9.csv': undefined }).refusal.errors)).toEqual([
    'Market_Participant_Role_<n>.csv:::missing-file',
  ]);
});
