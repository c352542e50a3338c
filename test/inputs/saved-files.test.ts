import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { check, mapValues, scenario } from '../helpers/bundles.js';

const CLEAN = scenario('demand-control');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

const ENCODINGS = {
  plain: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\ufeff${text}`),
  utf16le: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  unmarkedUtf16: (text) => Buffer.from(text, 'utf16le'),
  windows1252: (text) => iconv.encode(text, 'win1252'),
};
const DATES = [
  (y, m, d) => `${y}${m}${d}`,
  (y, m, d) => `${d}/${m}/${y}`,
  (y, m, d) => `${d}/${m}/${y.slice(2)}`,
  (y, m, d) => `${d}.${m}.${y}`,
  (y, m, d) => `${d}-${MONTHS[m - 1].slice(0, 3)}-${y}`,
  (y, m, d) => `${Number(d)} ${MONTHS[m - 1]} ${y}`,
  (y, m, d) => `${y}-${m}-${d}`,
];
const NUMBERS = [
  (text) => text,
  (text) => text.replace(/^0\./, '.'),
  (text) => text.replace(/^\d/, '+$&'),
  (text) => text.replace(/0+$/, ''),
  (text) => text.replace(/^(-?)(\d+)\.(\d+)$/, (_, sign, whole, part) => `${sign}${whole}${part}E-0${part.length}`),
];

const style = fc.record({
  encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
  end: fc.constantFrom('\n', '\r\n', '\r'),
  delimiter: fc.constantFrom(',', ';', '\t'),
  date: fc.nat(DATES.length - 1),
  midnight: fc.constantFrom('', ' 00:00', ' 00:00:00', 'T00:00:00'),
  number: fc.nat(NUMBERS.length - 1),
  flags: fc.constantFrom(['T', 'F'], ['true', 'FALSE'], ['Y', 'n'], ['yes', 'No'], ['1', '0']),
  wordGap: fc.constantFrom('_', ' ', '-'),
  ...Object.fromEntries(
    'finalEnd sepLine quoted spaces capitals lowerCase titles emptyRows emptyColumns decimalComma pointZero reversed'
      .split(' ')
      .map((name) => [name, fc.boolean()]),
  ),
});

function savedCell(heading, text, as) {
  if (heading.startsWith('effective')) return text && DATES[as.date](...text.split('-')) + as.midnight;
  if (heading === 'default_flag') return as.flags[text === 'T' ? 0 : 1];
  const mark = as.decimalComma && as.delimiter !== ',' ? ',' : '.';
  if (/_mwh|_factor|_weight/.test(heading)) return NUMBERS[as.number](text).replace('.', mark);
  if (/msid|period/.test(heading)) return as.pointZero ? `${text}${mark}0` : text;
  return as.lowerCase && !/name|quality/.test(heading) ? text.toLowerCase() : text;
}

function saved(text, as) {
  const [headings, ...rows] = parse(text);
  const table = [
    headings.map((heading) => (as.capitals ? heading.toUpperCase() : heading).replaceAll('_', as.wordGap)),
    ...rows.map((row) => row.map((cell, i) => savedCell(headings[i], cell, as))),
  ];
  const dressed = (cell) => (as.quoted || /[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const lines = table.map((row) =>
    [...(as.reversed ? row.toReversed() : row), ...(as.emptyColumns ? ['', ''] : [])]
      .map((cell) => (as.spaces ? ` ${dressed(cell)} ` : dressed(cell)))
      .join(as.delimiter),
  );
  if (as.emptyRows) lines.splice(2, 0, '', as.delimiter.repeat(4));
  if (as.titles) lines.unshift('Settlement export – "period" data, £', '');
  if (as.sepLine) lines.unshift(`sep=${as.delimiter}`);
  return lines.join(as.end) + (as.finalEnd ? as.end : '');
}

test('each way of saving gives the same run', () => {
  const expected = check(CLEAN);
  expect(expected.value.volumeRows).toBe(582);
  fc.assert(
    fc.property(style, (as) => {
      const bundle = mapValues(CLEAN, (text, name) =>
        ENCODINGS[as.encoding](name === 'run.json' ? text : saved(text, as)),
      );
      const { value, warnings } = check(bundle);
      // With no last line end, a short last value cannot be told from one that was cut.
      expect({ value, warnings: warnings.filter(({ code }) => as.finalEnd || code !== 'maybe-cut') }).toEqual(expected);
    }),
    { numRuns: 100 },
  );
});

function firstTake(delimiter, first, others) {
  const rows = Array.from({ length: 48 }, (_, i) => ['_A', i + 1, `"${i === 0 ? first : others}"`]);
  const takes = [['gsp_group_id', 'period', 'take_mwh'], ...rows].map((row) => row.join(delimiter)).join('\n');
  const { value, refusal } = check({ ...scenario('worked-example'), 'takes.csv': takes });
  return value?.outline.gspGroups[0].corrections[0].take ?? refusal.errors[0].code;
}

test.each([
  [',', '1,234.5', '900', 1_234_500_000n],
  [',', '1,234', '900', 1_234_000_000n],
  [';', '1,234', '900,5', 1_234_000n],
  [';', '1,234', '900.5', 1_234_000_000n],
  [';', '1,234', '900', 'ambiguous-number'],
  ['\t', '1,234', '2,345', 'ambiguous-number'],
  [';', '0,234', '900', 234_000n],
  [';', '1.234', '900', 1_234_000n],
  [';', '1.234', '900,5', 'ambiguous-number'],
  [';', '1.234', '1.900,5', 1_234_000_000n],
  [',', '\u22125.5', '900', -5_500_000n],
  [',', '12,34.5', '900', 'invalid-value'],
])('in a file of %j, reads %s beside %s as %s', (delimiter, first, others, expected) => {
  expect(firstTake(delimiter, first, others)).toBe(expected);
});

test.each(['plain', 'windows1252'])('makes the typography of a name plain, from %s text', (encoding) => {
  const bundle = scenario('worked-example');
  const { value } = check({
    ...bundle,
    'suppliers.csv': ENCODINGS[encoding](bundle['suppliers.csv'].replace('Alfa Energy Ltd', 'Zoë’s\u00a0“Café” – Ltd')),
  });
  expect(value.outline.suppliers[0].name).toBe('Zoe\'s "Cafe" - Ltd');
});

test('refuses any other character by name', () => {
  const bundle = scenario('worked-example');
  expect(
    check({ ...bundle, 'suppliers.csv': bundle['suppliers.csv'].replace('Alfa', '€') }).refusal.errors[0].message,
  ).toContain('"€" (U+20AC)');
});

test('reads a time with a space for its T', () => {
  const demandControlEvents = [{ id: 'E1', start: '2025-01-15 17:54:00.9+01:00', end: '2025-01-15T17:40:00Z' }];
  expect(
    check(scenario('worked-example', { demandControlEvents })).value.outline.details.demandControlEvents[0].start,
  ).toBe('2025-01-15T16:54:00Z');
});

test('reads two-digit years as 1990 to 2089', () => {
  const bundle = scenario('worked-example');
  expect(
    check({ ...bundle, 'suppliers.csv': bundle['suppliers.csv'].replace('1999-01-01,', '01/01/90,31/12/89') }).refusal,
  ).toBeUndefined();
});
