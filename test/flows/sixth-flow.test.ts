import { text } from 'node:stream/consumers';
import { brotliDecompressSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { FLOWS } from '../../src/catalogue.js';
import { roundVolumes } from '../../src/domain/numbers/fast-rounding.js';
import { sumOf } from '../../src/domain/numbers/period-values.js';
import { RunVolumes } from '../../src/domain/run-volumes.js';
import { Catalogue } from '../../src/flows/catalogue.js';
import * as f from '../../src/flows/fields.js';
import { convert } from '../../src/flows/forms/convert.js';
import { group, holding } from '../../src/flows/layout.js';
import { recordAt } from '../../src/flows/reading/period-series.js';
import { runIdentity } from '../../src/generators/common-fields.js';
import { fileRenderer } from '../../src/generators/flow-file.js';
import { eachSupplier } from '../../src/generators/generator.js';
import { checkFiles } from '../../src/offline/check.js';
import { withFiles } from '../../src/offline/finding/find-files.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { check, expectedOf, readFolder, resealed, scenario } from '../helpers/bundles.js';
import { tempFolder } from '../helpers/service.js';

// The layout, the checks and the generator of an invented flow: each GSP Group's take.
const RUN = group('ZPD', 'run', '1', f.RUN_IDENTITY);
const TAKE = group('TAK', 'periods', '1-*', [...f.PERIOD_AND_LABEL, f.volume('take')], { everyPeriod: true });
const DAY = group('DAY', 'daily', '1', [f.volume('take')], { dailyTotalOf: TAKE });
const GROUP = holding(group('GSP', 'gspGroups', '1-*', f.GSP_GROUP), TAKE, DAY);
const layout = {
  flow: 'D0999',
  role: 'X',
  title: 'Takes',
  version: '001',
  volumePlaces: 2,
  groups: [RUN, GROUP],
  groupIds: {},
  notes: [],
};
const takes = {
  name: 'D0999',
  layouts: [layout],
  checks: {
    inFile: (_figures, report) => [
      { series: (series) => series.columns[2].includes(0) && report(recordAt(series, 0), 'a take of 0') },
    ],
  },
  reads: null,
  addressees: eachSupplier,
  write(out, run) {
    out.record(RUN, ...runIdentity(run.details));
    for (const { id, name, corrections } of run.gspGroups) {
      const printed = roundVolumes(
        corrections.map(({ take }) => take),
        out.volumePlacesOf(TAKE),
      );
      out.record(GROUP, id, name);
      out.everyPeriod(TAKE, printed);
      out.record(DAY, sumOf(printed));
    }
  },
};
const catalogue = new Catalogue([...FLOWS.flows, takes]);

function written() {
  const { outline } = check(scenario('worked-example')).value;
  const run = new RunVolumes(outline, [], { unitSeries: [], classTotals: [], disconnections: [] });
  const to = { flow: takes.name, ...takes.addressees(outline)[0] };
  const renderer = fileRenderer(catalogue, run, { senderId: 'EVAS', testFlag: 'OPER', layouts: {} });
  const file = renderer.render({ id: 7n, to });
  const sections = renderer.sections();
  return `${file.header}\n${sections.map(({ data }) => brotliDecompressSync(data)).join('')}${file.trailer}\n`;
}

async function faultsWith(file) {
  const folder = writeBundle(tempFolder(), { ...readFolder(expectedOf('worked-example')), 'sixth.txt': file });
  const { files: reports } = await withFiles([folder], { flows: catalogue }, checkFiles);
  expect(reports.map(({ known }) => known)).toEqual(Array(5).fill(true));
  return reports.flatMap(({ faults }) => faults.map(({ message }) => message));
}

test('a sixth flow is written from its layout and its generator', () => {
  const lines = written().split('\n');
  expect([...lines.slice(1, 4), lines[51]]).toEqual([
    'ZPD|20250115|SF|SF|1',
    'GSP|_A|Eastern',
    'TAK|1|00:30|900.00',
    'DAY|43200.00',
  ]);
});

test("it gets its own checks, those that follow from its layout, and no other flow's", async () => {
  expect(await faultsWith(written())).toEqual([]);
  expect(await faultsWith(resealed(written().replace('900.00', '0.00')))).toEqual([
    'a take of 0',
    'the periods add up to 42300.00',
  ]);
  expect(await faultsWith(resealed(written().replace('Eastern', 'Western')))).toEqual(
    Array(4).fill(expect.stringContaining('has Eastern')),
  );
});

test('it is read and converted', async () => {
  const as = (form, file = written()) => text(convert('file', [Buffer.from(file)], catalogue, form));
  expect((await as('csv')).split('\r\n')[1]).toBe('2025-01-15,SF,1,_A,Eastern,1,00:30,900.00,2025-01-15T00:00:00Z');
  expect(JSON.parse(await as('json')).gspGroups[0].daily).toEqual({ take: '43200.00' });
  const file = written();
  expect(await as('pool', await as('zhv', file))).toBe(file);
});
