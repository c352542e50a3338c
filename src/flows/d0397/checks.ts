import { largestOf } from '../../domain/numbers/period-values.js';
import { add, formatExact, parseScaled, VOLUME_PLACES } from '../../domain/numbers/whole.js';
import {
  type DeliveryCheck,
  type FileChecks,
  type FlowChecks,
  pairsOf,
  type ReadFile,
  type RunCheck,
} from '../checking/checks.js';
import { CLASSES, classChecks, classOf, factOfClass } from '../checking/classes.js';
import type { Figures } from '../checking/figures.js';
import { compareTallies, excess, inMwh, type Tally } from '../checking/tallies.js';
import { MSID_COUNTS } from '../d0399/checks.js';
import { D0399 } from '../d0399/layout.js';
import { D0400 } from '../d0400/layout.js';
import { fieldText, type Report } from '../reading/record.js';
import { D0397, TOT } from './layout.js';

const DAILY_COUNTS = 'daily MSID count';

function dailyCounts(figures: Figures): FileChecks {
  return {
    record(record) {
      const day = record.group === TOT && classOf(record);
      const count = day && fieldText(record, 'msidCount');
      if (day && count) figures.note(`${day.subject}: ${DAILY_COUNTS}`, 'msidCount', count, record);
    },
  };
}

const SUM_OF_UNITS: DeliveryCheck = {
  name: 'd0400-d0397',
  description: "Each supplier's D0400 adds up to its D0397",
  check(files, outcome) {
    for (const [ours, theirs] of pairsOf(files, D0397, D0400)) {
      outcome.compared += compareTallies(
        { name: 'this file', tallies: ours.figures.tallies(CLASSES) },
        { name: theirs.name, tallies: theirs.figures.tallies(CLASSES) },
        outcome.in(ours),
      );
    }
  },
};

function holdWithin(market: ReadFile, { figures }: ReadFile, subject: string, own: Tally, report: Report): void {
  const total = market.figures.tallies(CLASSES).get(subject);
  if (!total) {
    report(own.placeOf(0), `${subject} is not in ${market.name}`);
    return;
  }
  const daily = figures.facts.get(`${subject}: ${DAILY_COUNTS}`);
  const counts = market.figures.tallies(MSID_COUNTS).get(subject);
  const mostCounted = largestOf(counts?.sums[0] ?? []);
  if (daily && counts?.knows(0) && parseScaled(daily.value, VOLUME_PLACES) > mostCounted) {
    const message = `${subject}: it is more than the ${formatExact(mostCounted, VOLUME_PLACES)} that ${market.name} gives for all suppliers`;
    report(daily.at, message, daily.field, daily.value);
  }
  // Another supplier's losses may be negative.
  if (factOfClass(figures, subject, 'componentIndicator') !== 'C' || !total.knows(0)) return;
  const [parts = [], wholes = []] = [own.sums[0], total.sums[0]];
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at] ?? 0;
    const whole = wholes[at] ?? 0;
    if (part <= whole || excess(part, whole, add(own.slack[at] ?? 0, total.slack[at] ?? 0)) <= 0) continue;
    report(
      own.placeOf(at),
      `${subject}: it is more than the ${inMwh(whole)} that ${market.name} gives for all suppliers`,
      'consumption',
      inMwh(part),
    );
  }
}

/** One supplier's share cannot be matched to the market's totals, but it cannot be outside them. */
const WITHIN_THE_MARKET: DeliveryCheck = {
  name: 'within-market',
  description: "Each supplier's consumption and MSID counts are within D0399's",
  check(files, outcome) {
    for (const [ours, market] of pairsOf(files, D0397, D0399)) {
      for (const [subject, own] of ours.figures.tallies(CLASSES)) {
        outcome.compared++;
        holdWithin(market, ours, subject, own, outcome.in(ours));
      }
    }
  },
};

const SUM_OF_SUPPLIERS: RunCheck = {
  name: 'd0397-d0399',
  description: 'All the D0397s add up to D0399',
  check(run, outcome) {
    const suppliers = { name: 'the sum of the D0397s', tallies: run.sumOf(D0397) };
    for (const market of run.commonFiles(D0399))
      outcome.compared += compareTallies({ name: D0399.flow, tallies: market.tallies }, suppliers, outcome.in(market));
  },
};

export const D0397_CHECKS: FlowChecks = {
  inFile: (figures, report) => [classChecks(figures, report), dailyCounts(figures)],
  inDelivery: [SUM_OF_UNITS, WITHIN_THE_MARKET],
  inRun: [SUM_OF_SUPPLIERS],
  topicInRun: CLASSES,
};
