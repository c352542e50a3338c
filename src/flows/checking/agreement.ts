import path from 'node:path';
import { formatScaled, VOLUME_PLACES } from '../../domain/whole.js';
import { type Report, reporter } from '../reading/record.js';
import type { CheckedFile } from './check-file.js';
import type { Figures } from './figures.js';
import { describeDisagreement, disagreements } from './tallies.js';

function compareFacts(ours: Figures, theirs: Figures, theirName: string, report: Report): void {
  for (const [key, { field, value, at }] of ours.facts) {
    const other = theirs.facts.get(key);
    if (other && other.value !== value) report(at, `${theirName}:${other.at.line} has ${other.value}`, field, value);
  }
}

/** One supplier's share cannot be matched to the market's totals, but it cannot be outside them. */
function compareWithMarket(ours: Figures, market: Figures, marketName: string, report: Report): void {
  for (const [subject, own] of ours.classes) {
    const total = market.classes.get(subject);
    const at = (period: number) => ({ line: own.lines[period] ?? 0, id: own.recordId });
    if (!total) report(at(1), `${subject} is not in ${marketName}`);
    for (let i = 0; total && ours.consumption.has(subject) && i < own.sums.length; i += own.columns.length) {
      const [part = 0, whole = 0] = [own.sums[i], total.sums[i]];
      if (2n * (BigInt(part) - BigInt(whole)) <= (own.slack[i] ?? 0) + (total.slack[i] ?? 0)) continue;
      const message = `${subject}: it is more than the ${formatScaled(whole, VOLUME_PLACES)} that ${marketName} gives for all suppliers`;
      report(at(i / own.columns.length + 1), message, 'consumption', formatScaled(part, VOLUME_PLACES));
    }
  }
}

/** Holds one recipient's files of one run against each other. A fault is put down to the first of the pair. */
export function checkAgreement(files: readonly CheckedFile[]): void {
  const known = files.flatMap(({ file, header, figures, faults }) =>
    header && figures?.isWhole
      ? [{ flow: header.flow, name: path.basename(file), figures, report: reporter(file, faults.add) }]
      : [],
  );
  for (const [index, ours] of known.entries()) {
    for (const theirs of known.slice(0, index)) compareFacts(ours.figures, theirs.figures, theirs.name, ours.report);
    for (const theirs of ours.flow === 'D0397' ? known : []) {
      if (theirs.flow === 'D0399') compareWithMarket(ours.figures, theirs.figures, theirs.name, ours.report);
      for (const each of theirs.flow === 'D0400' ? disagreements(ours.figures.classes, theirs.figures.classes) : []) {
        ours.report(
          each.at,
          describeDisagreement(each, 'this file', theirs.name),
          each.column,
          each.value ?? undefined,
        );
      }
    }
  }
}
