import { WEIGHTED_PLACES } from '../../domain/correction.js';
import { abs, FACTOR_PLACES, narrow, powerOfTen, VOLUME_PLACES } from '../../domain/numbers/whole.js';
import type { RunGspGroup } from '../../domain/run.js';
import { getOrAdd } from '../../support/collections.js';
import type { FileChecks, FlowChecks, RunCheck } from '../checking/checks.js';
import { CLASSES, classChecks, classOf, factOfClass } from '../checking/classes.js';
import type { Figures } from '../checking/figures.js';
import type { CommonFile } from '../checking/run-figures.js';
import { BEFORE_AND_AFTER, compareTallies, type Side, Tally } from '../checking/tallies.js';
import { D0399, GSP, SPX } from './layout.js';

/** The topic of each class's MSID counts. */
export const MSID_COUNTS = 'MSID counts';

function msidCounts(figures: Figures): FileChecks {
  return {
    series(series) {
      const day = classOf(series);
      if (!day) return;
      getOrAdd(figures.tallies(MSID_COUNTS), day.subject, () => new Tally(['msidCount'], series.id, 1)).addSeries(
        series,
        [SPX.fields.length - 1],
      );
    },
  };
}

/** Corrected volumes add up to the take only where the factors were computed and W is not 0. */
function againstTakes(market: CommonFile, { id, corrections }: RunGspGroup): [Side, Side] {
  const subject = `GSP Group ${id}`;
  const net = new Tally(BEFORE_AND_AFTER, SPX.id);
  for (const [of, tally] of market.tallies) {
    if (of.startsWith(`${subject},`))
      net.addTally(tally, factOfClass(market, of, 'measurementQuantity') === 'AE' ? -1 : 1);
  }
  const [ours, takes] = [new Tally(['corrected'], net.recordId), new Tally(['corrected'], '')];
  if (!net.knows(1)) ours.unknownColumns = [0];
  for (const [at, { take, balance }] of corrections.entries()) {
    if (take === null || !balance || balance.weighted === 0n) continue;
    // The factor was rounded, which moves the sum by up to W times half a unit in its last place.
    const slack = abs(balance.weighted) / powerOfTen(WEIGHTED_PLACES + FACTOR_PLACES - VOLUME_PLACES);
    takes.set(at, [narrow(take)], narrow(slack), 1);
    ours.set(at, [net.sums[1]?.[at] ?? 0], net.slack[at] ?? 0, net.lines[at] ?? 0);
  }
  return [
    { name: D0399.flow, tallies: new Map([[subject, ours]]) },
    { name: 'the take', tallies: new Map([[subject, takes]]) },
  ];
}

const THE_TAKES: RunCheck = {
  name: 'takes',
  description: 'Corrected volumes add up to the takes, where the factors were computed',
  check(run, outcome, gspGroups) {
    for (const market of run.commonFiles(D0399)) {
      for (const group of gspGroups)
        outcome.compared += compareTallies(...againstTakes(market, group), outcome.in(market));
    }
  },
};

export const D0399_CHECKS: FlowChecks = {
  inFile: (figures, report) => [classChecks(figures, report), msidCounts(figures)],
  inRun: [THE_TAKES],
  topicInRun: CLASSES,
  sameForAllFrom: GSP,
};
