import { openSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { memberOnDisk } from '../../src/inputs/packed/member.js';
import { Unpacker } from '../../src/inputs/packed/unpack.js';
import { inputOf, scenario } from '../helpers/bundles.js';
import { caseOf, checkOnDisk, folderOf } from '../helpers/on-disk.js';
import { unzipped, workbookOf, workbookWith, zipOf } from '../helpers/packing.js';

const PLAIN = await checkOnDisk(inputOf('worked-example'));
const { 'takes.csv': TAKES, ...WITHOUT_TAKES } = scenario('worked-example');
const AWAITS_CALCULATION = { book: '<calcPr fullCalcOnLoad="1"/>' };

async function csvOf(workbook, warn) {
  const fd = openSync(`${folderOf({ 'table.xlsx': await workbook })}/table.xlsx`, 'r');
  return text(new Unpacker().textOf(memberOnDisk({ name: 'table.xlsx', fd }), warn));
}

/** The text of a cell that stands in B1. */
const textOf = async (cell, options) => (await csvOf(workbookWith([`<c><v>1</v></c>${cell}`], options))).slice(2, -1);
const checkTakes = async (workbook) => checkOnDisk(folderOf({ ...WITHOUT_TAKES, 'takes.xlsx': await workbook }));

test.each(['java-doubles', 'noise-subtraction', 'minimal-package'])('%s is the worked example', async (name) => {
  expect(await checkOnDisk(caseOf(name))).toEqual(PLAIN);
});

test('a hidden sheet is passed over, with a warning that names it', async () => {
  const { run, warnings } = await checkOnDisk(caseOf('hidden-sheet'));
  expect(run).toEqual(PLAIN.run);
  expect(warnings).toMatchObject([
    { file: 'takes.xlsx', code: 'ignored-sheet', message: expect.stringContaining('Lists') },
  ]);
});

test('two visible sheets with data, or only a hidden one, are refused by name', async () => {
  expect((await checkTakes(workbookOf(TAKES, TAKES))).errors[0].message).toContain('"Sheet1" and "Sheet2"');
  const parts = await unzipped(await workbookOf(TAKES));
  parts['xl/workbook.xml'] = parts['xl/workbook.xml'].replace('<sheet ', '<sheet state="hidden" ');
  expect((await checkTakes(zipOf(parts))).errors[0].message).toContain('hidden "Sheet1"');
});

test('formulas that were never calculated are refused by cell, and not read as 0', async () => {
  expect((await checkOnDisk(caseOf('formula-placeholder-zero'))).errors[0]).toMatchObject({
    file: 'volumes.xlsx',
    line: 2,
    column: 'volume_mwh',
    code: 'uncalculated-formula',
    message: expect.stringMatching(/cell D2.*open.*save/),
  });
});

test('an empty text cell is a missing value', async () => {
  expect((await checkOnDisk(caseOf('empty-string-cell-name'))).errors).toMatchObject([
    { file: 'suppliers.xlsx', column: 'supplier_name', code: 'missing-value' },
  ]);
});

test.each([
  ['no result', '<c><f>A1</f></c>', {}],
  ['an empty result', '<c><f>A1</f><v/></c>', {}],
  ['no result of text', '<c t="str"><f>A1</f></c>', {}],
  ['a stand-in of 0', '<c><f>A1</f><v>0.0</v></c>', AWAITS_CALCULATION],
  ['a stand-in of empty text', '<c t="str"><f>A1</f><v></v></c>', AWAITS_CALCULATION],
  ["another cell's formula and a stand-in", '<c><f t="shared" si="0"/><v>0</v></c>', AWAITS_CALCULATION],
  ['a result from an unfinished calculation', '<c><f>A1</f><v>7</v></c>', { book: '<calcPr calcCompleted="0"/>' }],
])('a formula with %s is marked as not calculated', async (_, cell, options) => {
  expect(await textOf(cell, options)).toBe('#UNCALCULATED!B1');
});

test.each([
  ['a calculated 0', '<c><f>A1-1</f><v>0</v></c>', '0'],
  ['a typed 0 in a workbook that awaits calculation', '<c><v>0</v></c>', '0', AWAITS_CALCULATION],
  ["a formula's empty text", '<c t="str"><f>""</f><v></v></c>', ''],
  ["a formula's text", '<c t="str"><f>A1</f><v>A_x0026_B</v></c>', 'A&B'],
  [
    'text in pieces',
    '<c t="s"><v>0</v></c>',
    'Alfa Ltd',
    { strings: ['<r><t>Alfa </t></r><r><t>Ltd</t></r><rPh><t>x</t></rPh>'] },
  ],
  ['inline text with a comma', '<c t="inlineStr"><is><t>A,B</t></is></c>', '"A,B"'],
  ['text that looks like a number', '<c t="inlineStr"><is><t>1E1</t></is></c>', '1E1'],
  ['text on two lines', '<c t="inlineStr"><is><t>Volume\n(MWh)</t></is></c>', 'Volume\u21b5(MWh)'],
  ['a cell with only a style', '<c s="1"/>', '', { formats: [14] }],
  ['true', '<c t="b"><v>true</v></c>', 'TRUE'],
  ['false', '<c t="b"><v>0</v></c>', 'FALSE'],
  ['an empty flag', '<c t="b"><v/></c>', ''],
  ['an error', '<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', '#DIV/0!'],
  ['a date in ISO form', '<c t="d"><v>2025-01-15T00:00:00</v></c>', '2025-01-15T00:00:00'],
  ['a date in a built-in format', '<c s="1"><v>45672</v></c>', '2025-01-15T00:00:00Z', { formats: [14] }],
  ['a date in its own format', '<c s="1"><v>45672.75</v></c>', '2025-01-15T18:00:00Z', { formats: ['d mmm yy'] }],
  [
    'a date counted from 1904',
    '<c s="1"><v>44210</v></c>',
    '2025-01-15T00:00:00Z',
    { formats: [14], book: '<workbookPr date1904="true"/>' },
  ],
  ['the first day of 1900', '<c s="1"><v>1</v></c>', '1900-01-01T00:00:00Z', { formats: [14] }],
  ['a number whose format has words', '<c s="1"><v>5</v></c>', '5', { formats: ['[Red]0_d" a day"'] }],
  ['a binary fraction', '<c><v>0.10000000000000001</v></c>', '0.1'],
  ['a small number', '<c><v>9.9999999999999995E-7</v></c>', '0.000001'],
  ['noise about 0', '<c><v>-1.1368683772161603E-13</v></c>', '0'],
  ['digits that are more than noise', '<c><v>30.00000000002</v></c>', '30.00000000002'],
])('a workbook gives %s as a CSV file would', async (_, cell, expected, options) => {
  expect(await textOf(cell, options)).toBe(expected);
});

test.each([
  ['text that is not there', '<c t="s"><v>5</v></c>'],
  ['an unknown type of cell', '<c t="x"><v>5</v></c>'],
  ['two cells in one place', '<c r="A1"><v>5</v></c>'],
])('a workbook with %s is damaged', async (_, cell) => {
  await expect(textOf(cell)).rejects.toThrow('damaged');
});

test('cells that are merged across rows give a warning, and those of a title do not', async () => {
  const warnings = [];
  const afterRows = '<mergeCells><mergeCell ref="A1:E1"/><mergeCell ref="E3:E9"/></mergeCells>';
  await csvOf(workbookWith(['<c><v>1</v></c>'], { afterRows }), (...warning) => warnings.push(warning));
  expect(warnings).toEqual([['merged-cells', expect.stringContaining('E3:E9')]]);
});
