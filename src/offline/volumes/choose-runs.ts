// Which documents give each date's volumes.

import { datesFrom, type IsoDate } from '../../domain/calendar.js';
import type { RunName } from '../../domain/current-run.js';
import { D0400 } from '../../flows/d0400/layout.js';
import { groupBy } from '../../support/collections.js';
import { runsToUse } from '../../volumes/grouping.js';
import { UnusableFiles } from '../faults.js';
import { notWithdrawn, requireNoTestAmongLive, runKey, Selection, supplierRunOf } from '../finding/choose.js';
import { type Document, isReport } from '../finding/documents.js';

/** A REP-003A has the legacy classes, and so adds to the REP-003 of its run. */
const LEGACY_REPORT = 'REP-003A';
export const FLOWS_WITH_VOLUMES = [D0400.flow, 'REP-003', LEGACY_REPORT];

export interface RunQuery {
  readonly from?: IsoDate;
  readonly to?: IsoDate;
  readonly code?: string;
  readonly against?: string;
  readonly supplier?: string;
}

export interface ChosenRun extends RunName {
  /** By supplier: its D0400, or else its reports. */
  readonly documents: ReadonlyMap<string, readonly Document[]>;
}

export interface ChosenDay {
  readonly run: ChosenRun;
  readonly against: ChosenRun | undefined;
}

const supplierOf = ({ subject }: Document): string => subject.recipient.id;

/** A run that is there in two forms counts once. Its D0400 has every GSP Group, which its reports may not. */
function inOneForm(documents: readonly Document[]): Document[] {
  const withFlow = new Set(documents.filter((each) => !isReport(each)).map(supplierRunOf));
  return documents.filter((each) => !isReport(each) || !withFlow.has(supplierRunOf(each)));
}

/** Whether the run has a supplier's D0400, or its REP-003 for this GSP Group. */
export function hasVolumes(run: ChosenRun, supplier: string, gspGroupId: string | undefined): boolean {
  return (run.documents.get(supplier) ?? []).some(
    ({ subject }) =>
      subject.flow !== LEGACY_REPORT && (!gspGroupId || (subject.gspGroupId ?? gspGroupId) === gspGroupId),
  );
}

/** The suppliers, or their GSP Groups, that have some file for the run's date but no volumes in the run. */
function lackingIn(run: ChosenRun, ofDate: readonly Document[]): string[] {
  const lacking = ofDate.filter((each) => !hasVolumes(run, supplierOf(each), each.subject.gspGroupId));
  const nameOf = (each: Document): string =>
    run.documents.has(supplierOf(each)) && each.subject.gspGroupId
      ? `${supplierOf(each)} in ${each.subject.gspGroupId}`
      : supplierOf(each);
  return [...new Set(lacking.map(nameOf))];
}

/** A supplier, or a GSP Group of its reports, that some dates have and others lack makes the totals uneven. */
function noteUnevenDates(days: readonly ChosenDay[], onNote: (note: string) => void): void {
  const parts = new Map(
    days
      .flatMap(({ run }) => [...run.documents.values()].flat())
      .map(({ subject: { recipient, gspGroupId } }) => [
        gspGroupId ? `${recipient.id} in ${gspGroupId}` : recipient.id,
        { id: recipient.id, gspGroupId },
      ]),
  );
  for (const [name, { id, gspGroupId }] of parts) {
    const dates = days.filter(({ run }) => !hasVolumes(run, id, gspGroupId)).map(({ run }) => run.settlementDate);
    if (dates.length > 0) onNote(`Other dates have ${name}, but these do not: ${dates.join(', ')}.`);
  }
}

/** Every file tells which runs there are, so a date whose current run has no volumes here is missing, and is not given an older run's. */
export async function chooseRuns(
  all: readonly Document[],
  query: RunQuery,
  onNote: (note: string) => void,
): Promise<{ days: ChosenDay[]; missingDates: IsoDate[] }> {
  requireNoTestAmongLive(all);
  const isAskedFor = (each: Document): boolean =>
    each.subject.recipient.role === D0400.role && supplierOf(each) === (query.supplier ?? supplierOf(each));
  const candidates = all.filter((each) => isAskedFor(each) && FLOWS_WITH_VOLUMES.includes(each.subject.flow));
  if (candidates.length === 0)
    throw new UnusableFiles(
      `There is no D0400 or REP-003${query.supplier ? ` of ${query.supplier}` : ''} among the files.`,
    );
  const dates = all.map(({ subject }) => subject.settlementDate).sort();
  const { from = dates[0] ?? '', to = dates.at(-1) ?? '' } = query;
  if (to < from)
    throw new UnusableFiles(`The files are for ${dates[0]} to ${dates.at(-1)}, which is outside the range.`);
  const isInRange = ({ subject }: Document): boolean => subject.settlementDate >= from && subject.settlementDate <= to;

  const standing = notWithdrawn(all).filter(isInRange);
  const subjects = standing.map(({ subject }) => subject);
  const [runs, againstRuns] = [
    runsToUse(subjects, query.code),
    query.against ? runsToUse(subjects, query.against) : undefined,
  ];
  const used = new Set([...runs.values(), ...(againstRuns?.values() ?? [])].map(runKey));
  const selection = new Selection(candidates.filter(isInRange), onNote);
  selection.keepStanding(all);
  selection.keep(
    standing.filter(({ subject }) => used.has(runKey(subject))),
    'of a run that is not asked for',
  );
  selection.keep(inOneForm(selection.documents), 'a report of a run whose D0400 is there');
  await selection.keepDistinct();

  const byRun = groupBy(selection.documents, ({ subject }) => runKey(subject));
  const byDate = groupBy(standing.filter(isAskedFor), ({ subject }) => subject.settlementDate);
  function withDocuments(name: RunName | undefined): ChosenRun | undefined {
    if (!name) return undefined;
    const { settlementDate, settlementCode, runNumber } = name;
    const run = {
      settlementDate,
      settlementCode,
      runNumber,
      documents: groupBy(byRun.get(runKey(name)) ?? [], supplierOf),
    };
    const lacking = lackingIn(run, byDate.get(settlementDate) ?? []);
    if (lacking.length > 0)
      onNote(
        `${settlementDate}: there is no D0400 or REP-003 of run ${runNumber} (${settlementCode}) for ${lacking.join(', ')}.`,
      );
    return run.documents.size > 0 ? run : undefined;
  }
  const days = [...runs].flatMap(([date, name]) => {
    const run = withDocuments(name);
    const againstName = againstRuns?.get(date);
    return run ? { run, against: againstName === name ? run : withDocuments(againstName) } : [];
  });
  noteUnevenDates(days, onNote);
  const covered = new Set(days.map(({ run }) => run.settlementDate));
  return { days, missingDates: datesFrom(from, to).filter((date) => !covered.has(date)) };
}
