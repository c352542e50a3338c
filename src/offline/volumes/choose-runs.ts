// Which documents give each date's volumes.

import { datesFrom, type IsoDate } from '../../domain/calendar.js';
import type { RunName } from '../../domain/current-run.js';
import { D0400 } from '../../flows/d0400/layout.js';
import { groupBy } from '../../support/collections.js';
import { runsToUse } from '../../volumes/grouping.js';
import { UnusableFiles } from '../faults.js';
import { notWithdrawn, requireNoTestAmongLive, runKey, Selection, supplierRunOf } from '../finding/choose.js';
import { type Document, isReport } from '../finding/documents.js';
import { type ChosenRun, LEGACY_REPORT, noteLackingParts, noteUnevenDates, noteUnevenLegacy } from './coverage.js';

export const FLOWS_WITH_VOLUMES = [D0400.flow, 'REP-003', LEGACY_REPORT];

export interface RunQuery {
  readonly from?: IsoDate;
  readonly to?: IsoDate;
  readonly code?: string;
  readonly against?: string;
  readonly supplier?: string;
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
    'part of a run that is not asked for',
  );
  selection.keep(inOneForm(selection.documents), 'a report of a run whose D0400 is there');
  await selection.keepDistinct();

  const byRun = groupBy(selection.documents, ({ subject }) => runKey(subject));
  const byDate = groupBy(standing.filter(isAskedFor), ({ subject }) => subject.settlementDate);
  async function withDocuments(name: RunName | undefined): Promise<ChosenRun | undefined> {
    if (!name) return undefined;
    const { settlementDate, settlementCode, runNumber } = name;
    const run = {
      settlementDate,
      settlementCode,
      runNumber,
      documents: groupBy(byRun.get(runKey(name)) ?? [], supplierOf),
    };
    await noteLackingParts(run, byDate.get(settlementDate) ?? [], onNote);
    return run.documents.size > 0 ? run : undefined;
  }
  const days: ChosenDay[] = [];
  for (const [date, name] of runs) {
    const run = await withDocuments(name);
    const againstName = againstRuns?.get(date);
    if (run) days.push({ run, against: againstName === name ? run : await withDocuments(againstName) });
  }
  const chosen = days.map(({ run }) => run);
  noteUnevenDates(chosen, onNote);
  noteUnevenLegacy([...new Set([...chosen, ...days.flatMap(({ against }) => against ?? [])])], onNote);
  const covered = new Set(chosen.map(({ settlementDate }) => settlementDate));
  return { days, missingDates: datesFrom(from, to).filter((date) => !covered.has(date)) };
}
