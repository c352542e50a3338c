import { FACTOR_PLACES, parseScaled } from '../../domain/numbers/whole.js';
import { getOrAdd } from '../../support/collections.js';
import type { FileChecks, FlowChecks, RunCheck } from '../checking/checks.js';
import { exactly } from '../checking/factor-ranges.js';
import type { Figures } from '../checking/figures.js';
import { compareTallies, Tally } from '../checking/tallies.js';
import type { Group } from '../layout.js';
import { recordAt } from '../reading/period-series.js';
import { type At, fieldText, type Report } from '../reading/record.js';
import {
  D0401_TO_DISTRIBUTOR,
  D0401_TO_SUPPLIER,
  DISTRIBUTOR_SIDE,
  EVENT,
  type PartyGroups,
  SUPPLIER_SIDE,
} from './layout.js';

const DISCONNECTIONS = 'disconnections';
const COUNT_COLUMNS = 3;

const isOf = (group: Group, part: keyof PartyGroups): boolean =>
  group === SUPPLIER_SIDE[part] || group === DISTRIBUTOR_SIDE[part];

function disconnections(figures: Figures, report: Report): FileChecks {
  let eventId = '';
  return {
    record(record) {
      if (record.group !== EVENT) return;
      const [id = '', start = '', end = ''] = record.values;
      eventId = id;
      if (end && end <= start) report(record, `the event must end after it starts, at ${start}`, 'eventEnd', end);
    },
    series(series) {
      const field = (name: string): string => fieldText(series.parent, name);
      const subject = `event ${eventId}, supplier ${field('supplierId')}, distributor ${field('distributorId')}, GSP Group ${field('gspGroupId')}, tariff ${field('tariffId')}`;
      const names = series.group.fields.slice(1).map(({ name }) => name);
      const tally = getOrAdd(
        figures.tallies(DISCONNECTIONS),
        subject,
        () => new Tally(names, series.id, COUNT_COLUMNS),
      );
      tally.addSeries(
        series,
        names.map((_, column) => column + 1),
      );
      for (const [column, name] of names.entries()) {
        const negative = name.endsWith('Volume')
          ? (series.columns[column + 1]?.findIndex((value) => value < 0) ?? -1)
          : -1;
        if (negative >= 0) report(recordAt(series, negative), 'only losses may be negative', name);
      }
    },
  };
}

/** The factors are those of the GSP Groups that the file reports, and of no other. */
function factors(figures: Figures, report: Report): FileChecks {
  const [reported, given] = [new Map<string, At>(), new Map<string, At>()];
  return {
    record(record) {
      const [groupId = '', , period, importFactor = '', exportFactor = ''] = record.values;
      if (isOf(record.group, 'gspGroup')) getOrAdd(reported, groupId, () => record);
      if (!isOf(record.group, 'factors')) return;
      getOrAdd(given, groupId, () => record);
      for (const [direction, factor] of [
        ['import', importFactor],
        ['export', exportFactor],
      ] as const) {
        if (!factor) continue;
        // Only a repeated period can conflict here, and that is reported as such.
        figures.factors
          .of(groupId, direction)
          [Number(period) - 1]?.narrow(exactly(parseScaled(factor, FACTOR_PLACES)), record.line, record.id);
      }
    },
    end() {
      for (const [id, at] of reported)
        if (!given.has(id)) report(at, 'the file has no factors for this GSP Group', 'gspGroupId', id);
      for (const [id, at] of given)
        if (!reported.has(id)) report(at, 'the file reports nothing in this GSP Group', 'gspGroupId', id);
    },
  };
}

const BOTH_SIDES: RunCheck = {
  name: 'd0401',
  description: "The suppliers' D0401s agree with the distributors'",
  check(run, outcome) {
    outcome.compared += compareTallies(
      { name: "the supplier's file", tallies: run.sumOf(D0401_TO_SUPPLIER) },
      { name: "the distributor's", tallies: run.sumOf(D0401_TO_DISTRIBUTOR) },
      outcome.in(null),
    );
  },
};

export const D0401_CHECKS: FlowChecks = {
  inFile: (figures, report) => [disconnections(figures, report), factors(figures, report)],
  inRun: [BOTH_SIDES],
  topicInRun: DISCONNECTIONS,
};
