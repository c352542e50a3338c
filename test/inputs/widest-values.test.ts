import { describe, expect, test } from 'vitest';
import { currentRuns } from '../../src/domain/current-run.js';
import { summaryOf } from '../../src/domain/summary.js';
import { check, places, scenario, withDetails } from '../helpers/bundles.js';

const withEvents = (...ids) =>
  scenario('worked-example', {
    demandControlEvents: ids.map((id) => ({ id, start: '2025-01-15T16:00:00Z', end: '2025-01-15T17:00:00Z' })),
  });

function withFirstClass(column, value) {
  const bundle = scenario('worked-example');
  const [headings, first, ...rest] = bundle['cccs.csv'].split('\n');
  const changed = first.split(',').with(headings.split(',').indexOf(column), value);
  return { ...bundle, 'cccs.csv': [headings, changed.join(','), ...rest].join('\n') };
}

describe('the settlement code DR', () => {
  test('needs no description', () => {
    const { value } = check(scenario('worked-example', { settlementCode: 'DR' }));
    expect(value.outline.details.settlementCodeDescription).toBe('Dispute');
  });

  test('supersedes RF, and is superseded by DF', () => {
    const current = (...codes) =>
      currentRuns(codes.map((settlementCode, i) => ({ settlementCode, runNumber: 9 - i, settlementDate: 'day' }))).get(
        'day',
      ).settlementCode;
    expect([current('RF', 'DR'), current('DR', 'DF')]).toEqual(['DR', 'DF']);
  });
});

describe('an event id', () => {
  test('may have 30 letters, digits, hyphens and underscores, in run.json and in the disconnections', () => {
    const id = 'DCE-2019_08-09-0123456789ABCDE';
    const bundle = scenario('demand-control');
    for (const name of ['run.json', 'disconnections.csv']) bundle[name] = bundle[name].replaceAll('DCE00201', id);
    const eventIds = check(bundle).value.tables.disconnections.map((row) => row.eventId);
    expect(new Set(eventIds)).toEqual(new Set([id, 'DCE00202']));
  });

  test('may not have 31', () => {
    expect(check(withEvents('E'.repeat(31))).refusal.errors[0].message).toContain('at most 30');
  });

  test("is refused if it would give another event's file name", () => {
    const { errors } = check(withEvents('DCE-1', 'DCE_2', 'dce_1')).refusal;
    expect(errors).toMatchObject([{ code: 'duplicate-row', message: expect.stringMatching(/DCE-1.*DCE_1/) }]);
    expect(check(withEvents('DCE1-v2', 'DCE1')).refusal.errors[0].message).toContain('reissue');
    expect(check(withEvents('DCE1-v2', 'DCE2')).refusal).toBeUndefined();
  });
});

describe('a class', () => {
  test.each([
    ['scaling_weight', '99.99', '100', { scalingWeight: 9999 }],
    ['quality_indicator_set', 'A'.repeat(200), 'A'.repeat(201), { qualityIndicatorSet: 'A'.repeat(200) }],
  ])('has a widest %s', (column, widest, tooWide, read) => {
    expect(check(withFirstClass(column, widest)).value.outline.cccs).toContainEqual(expect.objectContaining(read));
    expect(places(check(withFirstClass(column, tooWide)).refusal.errors)).toEqual([
      `cccs.csv:2:${column}:invalid-value`,
    ]);
  });

  test('of the greatest weight and volume is weighted exactly, past the safe integers', () => {
    const bundle = withDetails(withFirstClass('scaling_weight', '99.99'), { volumeRows: null });
    const cccId = bundle['cccs.csv'].split('\n')[1].split(',')[0];
    const rows = Array.from({ length: 48 }, (_, i) => `2__AALFA000,${cccId},${i + 1},999999.999999,1\n`);
    const volumes = `bm_unit_id,ccc_id,period,volume_mwh,msid_count\n${rows.join('')}`;
    const { outline, bmUnits, tables } = check({ ...bundle, 'volumes.csv': volumes }).value;
    const weighted = 999_999_999_999n * 9999n;
    expect(outline.gspGroups[0].corrections[0].balance.weighted).toBe(weighted);
    expect(summaryOf(outline, bmUnits, tables.unitSeries).units[0].weightedImports[0]).toBe(weighted);
  });
});
