import { getOrAdd } from '../../support/collections.js';
import type { FileChecks, FlowChecks } from '../checking/checks.js';
import { classChecks, classOf } from '../checking/classes.js';
import type { Figures } from '../checking/figures.js';
import { BEFORE_AND_AFTER, compareTallies, type Tallies, Tally } from '../checking/tallies.js';
import { fieldText, type Report } from '../reading/record.js';
import { BM1, BM2, UNIT_PERIOD } from './layout.js';

const TOTAL_FIELDS = [2, 3];

/** A unit is in one GSP Group, and a group has one default unit at most. */
function unitsInGroups(figures: Figures): FileChecks {
  return {
    record(record) {
      if (record.group !== BM1 && record.group !== BM2) return;
      const [[unitId = '', flag], groupId] = [record.values, fieldText(record, 'gspGroupId')];
      figures.note(`bmUnitId ${unitId}: gspGroupId`, 'gspGroupId', groupId, record);
      if (flag === 'T') figures.note(`gspGroupId ${groupId}: default unit`, 'bmUnitId', unitId, record);
    },
  };
}

/** A unit's totals are its own classes, import less export. An idle unit has none. */
function unitTotals(report: Report): FileChecks {
  const [fromClasses, totals]: [Tallies, Tallies] = [new Map(), new Map()];
  return {
    series(series) {
      const day = classOf(series);
      if (!day && series.group !== UNIT_PERIOD) return;
      const unit = `BM Unit ${fieldText(series.parent, 'bmUnitId')}`;
      const tally = getOrAdd(day ? fromClasses : totals, unit, () => new Tally(BEFORE_AND_AFTER, series.id));
      tally.addSeries(series, day?.fields ?? TOTAL_FIELDS, day?.isExport ? -1 : 1);
    },
    end() {
      const isIdle = (tally: Tally): boolean => tally.sums.every((sums) => sums.every((sum) => sum === 0));
      const active = [...fromClasses].filter(([unit, tally]) => totals.has(unit) || !isIdle(tally));
      compareTallies(
        { name: 'its total', tallies: totals },
        { name: 'the sum of its classes', tallies: new Map(active) },
        report,
      );
    },
  };
}

export const D0400_CHECKS: FlowChecks = {
  inFile: (figures, report) => [classChecks(figures, report), unitsInGroups(figures), unitTotals(report)],
};
