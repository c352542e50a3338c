import { expect, test } from 'vitest';
import { check, scenario } from '../helpers/bundles.js';

const PLAIN = scenario('worked-example');
const PERIODS = Array.from({ length: 48 }, (_, i) => i + 1);
const lines = (...rows) => `${rows.flat(2).join('\n')}\n`;
const corrections = (bundle) => check(bundle).value.outline.gspGroups[0].corrections;

const TAKE_HEADINGS =
  'Flow Run Date,GSP Group Id,Settlement Date,Settlement Run Type,CDCA Run Number,Date of Aggregation,Settlement Period,Estimate Indicator,Import/Export Indicator,GSP Group Take Volume';
const takes = (date, code, cdcaRun, volume) =>
  PERIODS.map(
    (period) => `20250201,_A,${date},${code},${cdcaRun},20250201,${period},F,${period === 2 ? 'E' : 'I'},${volume}`,
  );

test("Elexon's takes give the run's date and code, from the highest CDCA run, with exports negative", () => {
  const file = lines(
    TAKE_HEADINGS,
    takes(20250114, 'SF', 9, 1),
    takes('20250115.0', 'SF', 3, 900.5),
    takes(20250115, 'SF', 2, 2),
    takes(20250115, 'II', 9, 3),
  );
  expect(
    corrections({ ...PLAIN, 'takes.csv': file })
      .slice(0, 3)
      .map(({ take }) => take),
  ).toEqual([900_500_000n, -900_500_000n, 900_500_000n]);
  expect(
    check({ ...PLAIN, 'takes.csv': lines(TAKE_HEADINGS, takes(20250114, 'SF', 9, 1)) }).refusal.errors,
  ).toMatchObject([{ code: 'wrong-run' }]);
});

test('takes whose columns were only renamed keep their signs', () => {
  const file = lines(
    'gsp_group_id,period,Import/Export Indicator,take_mwh',
    PERIODS.map((period) => `_A,${period},${period === 2 ? 'E' : 'I'},900`),
  );
  expect(
    corrections({ ...PLAIN, 'takes.csv': file })
      .slice(0, 2)
      .map(({ take }) => take),
  ).toEqual([900_000_000n, -900_000_000n]);
});

test("Elexon's factors give import and export, and not the legacy one", () => {
  const factors = Object.entries({ legacy_gcf: '1.5', mhhs_import_gcf: '1.05', mhhs_export_gcf: '0.96' });
  const file = lines(
    'settlement_date,settlement_run_type,settlement_period,gsp_group_id,gcf_type,gcf',
    ['2025-01-15', '2025-01-16'].map((date) =>
      PERIODS.flatMap((period) => factors.map(([type, factor]) => `${date},SF,${period},_A,${type},${factor}`)),
    ),
  );
  expect(corrections({ ...PLAIN, 'takes.csv': undefined, 'factors.csv': file })[47]).toMatchObject({
    importFactor: 1_050_000_000n,
    exportFactor: 960_000_000n,
  });
});

test('Industry Standing Data is told by its content, and gives suppliers and BM Units', () => {
  const name = 'Alfa Energy and General Trading Company of Great Britain Ltd';
  const { value, warnings, refusal } = check({
    ...PLAIN,
    'suppliers.csv': undefined,
    'bm_units.csv': undefined,
    'a.csv': lines(
      'ISDEntity1,Company,1,F',
      'Company Registration Number,Registered Company Name,ISO Country Code',
      `01234567,${name},GB`,
    ),
    'b.csv': lines(
      'ISDEntity45,MarketParticipantRole,1,F',
      'Company Registration Number,Market Participant ID,Market Participant Role Code,Effective From Date {MPR},Effective To Date {MPR},Distributor Short Code,Trading Party ID',
      '01234567,ALFA,X,2024-01-01,,,',
    ),
    'c.csv': lines(
      'ISDEntity61,BMUnitforSupplierinGSPGroup,1,F',
      'GSP Group ID,Market Participant (Supplier) ID,Market Participant Role Code,Effective From Date {MPR},BM Unit ID,Effective From Settlement Date {BMU ID},Effective To Settlement Date {BMU ID}',
      ['000', '001'].map((n) => `_A,ALFA,X,2024-01-01,2__AALFA${n},2024-01-01,`),
    ),
  });
  expect(refusal).toBeUndefined();
  expect(value.outline.suppliers).toMatchObject([{ id: 'ALFA', name: name.slice(0, 40).trim(), bscPartyId: 'ALFA' }]);
  expect(value.bmUnits.map(({ isDefault }) => isDefault)).toEqual([true, false]);
  expect(warnings.map(({ code }) => code).sort()).toEqual(['name-shortened', 'party-id-assumed']);
});

test("Elexon's takes are held to the rules on marks and units", () => {
  const file = lines(TAKE_HEADINGS, takes(20250115, 'SF', 3, 900.125));
  const continental = file
    .replaceAll(',', ';')
    .replaceAll('.', ',')
    .replace(/900,125\n$/, '900,5\n');
  expect(corrections({ ...PLAIN, 'takes.csv': continental })[0].take).toBe(900_125_000n);
  const withUnit = file.replace('\n', ',Unit\n').replaceAll('125\n', '125,kWh\n');
  for (const text of [file.replace('Take Volume', 'Take Volume (kWh)'), withUnit])
    expect(check({ ...PLAIN, 'takes.csv': text }).refusal.errors[0].code).toBe('wrong-unit');
});

test.each(['Volume (kWh)*', 'Volume (kWh):', 'Volume kW h', 'Volume {GWh}', 'Volume, Wh.'])(
  'the heading %s is not read as MWh, whatever marks stand round its unit',
  (heading) => {
    const withHeading = (text) => check({ ...PLAIN, 'volumes.csv': PLAIN['volumes.csv'].replace('volume_mwh', text) });
    expect(withHeading(`"${heading}"`).refusal.errors).toMatchObject([{ file: 'volumes.csv', code: 'wrong-unit' }]);
    expect(withHeading(`"${heading.replace(/[kG]?W/, 'MW')}"`).refusal).toBeUndefined();
  },
);

test('factors that give no rows are refused, and not passed over for the takes', () => {
  const [headings, rows] = ['gsp_group_id;period;import_factor;export_factor', PERIODS.map((p) => `_A;${p};1,05;0,95`)];
  const firstFault = (text) => check({ ...PLAIN, 'factors.csv': text }).refusal.errors[0];
  expect(firstFault(lines(headings))).toMatchObject({ file: 'factors.csv', code: 'missing-period' });
  expect(firstFault(lines(rows, headings))).toMatchObject({ line: 1, code: 'malformed-row' });
});

test.each([
  ['Settlement date: 16 January 2025\n$&', 'title-differs'],
  ['Run type R1\n$&', 'title-differs'],
  ['Run number 999\n$&', 'title-differs'],
  ['volumes_kwh export\n$&', 'title-differs'],
  ['bm_unit_id,ccc_id,period (UTC)', 'ignored-column'],
])('%j gives a warning', (start, code) => {
  const volumes = PLAIN['volumes.csv'].replace('bm_unit_id,ccc_id,period', start);
  expect(check({ ...PLAIN, 'volumes.csv': volumes }).warnings).toMatchObject([{ code }]);
});
