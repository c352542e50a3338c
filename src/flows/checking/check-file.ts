import path from 'node:path';
import { MOST_FAULTS_LISTED } from '../../resources/faults.js';
import type { Catalogue } from '../catalogue.js';
import type { FlowInput } from '../reading/lines.js';
import { addToSeries, emptySeries, isPeriodGroup, type PeriodSeries } from '../reading/period-series.js';
import { type KnownRecords, type Reading, readWhole, type Visit, type Visitor } from '../reading/reader.js';
import { type FlowFault, HEADER_LINE, type Report, reporter } from '../reading/record.js';
import type { DeliveryCheck, FileChecks, ReadFile } from './checks.js';
import { dailyTotalChecks } from './daily-totals.js';
import { factChecks, SAME_FACTS } from './facts.js';
import { Figures } from './figures.js';
import { ONE_FACTOR } from './one-factor.js';
import { SequenceCheck } from './sequence.js';

/** Lists the first faults, and counts them all. */
export class FaultList<Fault> {
  readonly listed: Fault[] = [];
  count = 0;

  readonly add = (fault: Fault): void => {
    if (++this.count <= MOST_FAULTS_LISTED) this.listed.push(fault);
  };

  /** This is for a fault that explains the others. */
  readonly addFirst = (fault: Fault): void => {
    this.listed.unshift(fault);
    if (++this.count > MOST_FAULTS_LISTED) this.listed.pop();
  };
}

export interface CheckedFile extends Reading {
  readonly file: string;
  readonly faults: FaultList<FlowFault>;
  /** It is undefined if the flow is not known, so that only the envelope was checked. */
  readonly figures: Figures | undefined;
}

/** Passes records on to the checks, with the period records gathered into series. */
function visitorOf(checks: readonly FileChecks[], figures: Figures, report: Report): Visitor {
  const sequence = new SequenceCheck(report);
  let open: PeriodSeries | undefined;
  const day = (series: PeriodSeries): void => {
    for (const each of checks) each.series?.(series);
  };
  const closeSeries = (): void => {
    if (open) day(open);
    open = undefined;
  };
  return {
    day,
    placed(record) {
      if (open?.group !== record.group) closeSeries();
      sequence.placed(record);
      if (isPeriodGroup(record.group)) {
        if (open?.parent !== record.parent) closeSeries();
        open ??= emptySeries(record);
        addToSeries(open, record);
      } else for (const each of checks) each.record?.(record);
    },
    end() {
      closeSeries();
      sequence.end();
      figures.isWhole = true;
      for (const each of checks) each.end?.();
    },
  };
}

/** Everything that can be checked of one file alone. `isScanned` is false only to hold the fast path to the general one. */
export async function checkFile(
  file: string,
  input: FlowInput,
  catalogue: Catalogue,
  { isScanned = true, skipped }: { readonly isScanned?: boolean; readonly skipped?: KnownRecords } = {},
): Promise<CheckedFile> {
  const faults = new FaultList<FlowFault>();
  const report = reporter(file, faults.add);
  let figures: Figures | undefined;
  const visit: Visit = (opened, layouts) => {
    if (layouts.length === 0) return {};
    figures = new Figures(report);
    const own = catalogue.get(opened.flow).checks.inFile?.(figures, report) ?? [];
    const visitor = visitorOf([factChecks(opened, figures, report), ...own, dailyTotalChecks(report)], figures, report);
    return isScanned ? visitor : { ...visitor, day: undefined };
  };
  const reading = await readWhole(input, catalogue, report, visit, skipped);
  const { header, layout, fitsLayout } = reading;
  if (header && layout && !fitsLayout && header.version !== layout.version) {
    const message = `this version is not known, and the file does not fit version ${layout.version}`;
    reporter(file, faults.addFirst)(HEADER_LINE, message, 'flow', header.flow + header.version);
  }
  return { file, ...reading, faults, figures };
}

/** Gives undefined unless the file is of a known flow, and was read to its end. */
export function asReadFile({ file, header, figures }: CheckedFile): ReadFile | undefined {
  return header && figures?.isWhole ? { name: path.basename(file), header, figures } : undefined;
}

export const deliveryChecksOf = ({ flows }: Catalogue): DeliveryCheck[] => [
  SAME_FACTS,
  ...flows.flatMap(({ checks }) => checks.inDelivery ?? []),
  ONE_FACTOR,
];
