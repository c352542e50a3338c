// These types say what a flow may add to the checks that follow from its layout.

import type { RunGspGroup } from '../../domain/run.js';
import type { Layout } from '../layout.js';
import type { PeriodSeries } from '../reading/period-series.js';
import type { PlacedRecord, Report } from '../reading/record.js';
import type { Figures, NamedFile, ReadFile } from './figures.js';
import type { KeptForRun, RunFigures } from './run-figures.js';

/** These checks get one file's records in order. Period records come gathered into series. */
export interface FileChecks {
  record?(record: PlacedRecord): void;
  series?(series: PeriodSeries): void;
  /** It is not called for a file that was cut short. */
  end?(): void;
}

export type { NamedFile, ReadFile };

/** Where a check of several files puts what it finds. */
export interface Outcome<File = ReadFile> {
  /** The count of figures that were compared. */
  compared: number;
  /** The file is null where no one file is at fault. */
  in(file: File | null): Report;
}

interface Named {
  /** Reconciliation lists the check under this name. */
  readonly name: string;
  readonly description: string;
}

/** Holds one recipient's files of one run against each other. Any of them may be absent, or there in several versions. */
export interface DeliveryCheck extends Named {
  check(files: readonly ReadFile[], outcome: Outcome): void;
}

/** Holds all of a run's files against each other, which only the service can. */
export interface RunCheck extends Named {
  check(run: RunFigures, outcome: Outcome<NamedFile>, gspGroups: readonly RunGspGroup[]): void;
}

export interface FlowChecks extends KeptForRun {
  inFile?(figures: Figures, report: Report): FileChecks[];
  readonly inDelivery?: readonly DeliveryCheck[];
  readonly inRun?: readonly RunCheck[];
}

export const filesOfFlow = (files: readonly ReadFile[], { flow }: Layout): ReadFile[] =>
  files.filter(({ header }) => header.flow === flow);

/** Pairs each file of one flow with each of another. */
export const pairsOf = (files: readonly ReadFile[], one: Layout, other: Layout): [ReadFile, ReadFile][] =>
  filesOfFlow(files, one).flatMap((ours) =>
    filesOfFlow(files, other).map((theirs): [ReadFile, ReadFile] => [ours, theirs]),
  );
