// What a run's documents cover, and the notes that name what a total lacks.

import type { RunName } from '../../domain/current-run.js';
import { D0397, GSP } from '../../flows/d0397/layout.js';
import { orFault } from '../faults.js';
import { DocumentReader } from '../finding/document-reader.js';
import { type Document, isReport } from '../finding/documents.js';

/** A REP-003A has the legacy classes, and so adds to the REP-003 of its run. */
export const LEGACY_REPORT = 'REP-003A';

export interface ChosenRun extends RunName {
  /** By supplier: its D0400, or else its reports. */
  readonly documents: ReadonlyMap<string, readonly Document[]>;
}

/** A supplier, or one of its GSP Groups. */
interface Part {
  readonly supplier: string;
  readonly gspGroupId?: string;
}

type OnNote = (note: string) => void;

const partOf = ({ subject }: Document): Part => ({ supplier: subject.recipient.id, gspGroupId: subject.gspGroupId });
const nameOf = ({ supplier, gspGroupId }: Part): string => (gspGroupId ? `${supplier} in ${gspGroupId}` : supplier);
const byName = (parts: readonly Part[]): Map<string, Part> => new Map(parts.map((part) => [nameOf(part), part]));
const isLegacy = ({ subject }: Document): boolean => subject.flow === LEGACY_REPORT;
const documentsIn = ({ documents }: ChosenRun): Document[] => [...documents.values()].flat();

/** Whether the run has a supplier's D0400, or its REP-003 for this GSP Group. */
export function hasVolumes(run: ChosenRun, { supplier, gspGroupId }: Part): boolean {
  return (run.documents.get(supplier) ?? []).some(
    (each) => !isLegacy(each) && (!gspGroupId || (each.subject.gspGroupId ?? gspGroupId) === gspGroupId),
  );
}

/** The total does not need the D0397, so one that cannot be read does not stop it. */
async function groupsListedIn(d0397: Document, onNote: OnNote): Promise<Part[]> {
  const content = await orFault(new DocumentReader().read(d0397), ({ file }) =>
    onNote(`${file} cannot be read, so a GSP Group that only it lists is not named as missing. Try "svaa check".`),
  );
  const groups = content?.own.filter(({ id }) => id === GSP.id) ?? [];
  return groups.map(({ key }) => ({ ...partOf(d0397), gspGroupId: key[0] }));
}

/** Names the suppliers, or their GSP Groups, that some file of the run's date has, but that have no volumes in the run. */
export async function noteLackingParts(run: ChosenRun, ofDate: readonly Document[], onNote: OnNote): Promise<void> {
  const parts = ofDate.map(partOf);
  // A D0400 has every GSP Group, so a D0397 is read only where reports stand in for one.
  for (const each of ofDate) {
    if (each.subject.flow === D0397.flow && run.documents.get(each.subject.recipient.id)?.some(isReport))
      parts.push(...(await groupsListedIn(each, onNote)));
  }
  const lacking = parts
    .filter((part) => !hasVolumes(run, part))
    .map((part) => (run.documents.has(part.supplier) ? nameOf(part) : part.supplier));
  if (lacking.length === 0) return;
  const { settlementDate, settlementCode, runNumber } = run;
  onNote(
    `${settlementDate}: there is no D0400 or REP-003 of run ${runNumber} (${settlementCode}) for ${[...new Set(lacking)].join(', ')}.`,
  );
}

/** A supplier, or a GSP Group of its reports, that some dates have and others lack makes the totals uneven. */
export function noteUnevenDates(runs: readonly ChosenRun[], onNote: OnNote): void {
  for (const [name, part] of byName(runs.flatMap(documentsIn).map(partOf))) {
    const dates = runs.filter((run) => !hasVolumes(run, part)).map(({ settlementDate }) => settlementDate);
    if (dates.length > 0) onNote(`Other dates have ${name}, but these do not: ${dates.join(', ')}.`);
  }
}

/** A run need not have legacy classes, so only the other runs can suggest that its REP-003A is missing. */
export function noteUnevenLegacy(runs: readonly ChosenRun[], onNote: OnNote): void {
  for (const [name, { supplier, gspGroupId }] of byName(runs.flatMap(documentsIn).filter(isLegacy).map(partOf))) {
    const lacking = runs.filter(({ documents }) => {
      const reports = documents.get(supplier)?.filter(({ subject }) => subject.gspGroupId === gspGroupId) ?? [];
      return reports.length > 0 && !reports.some(isLegacy);
    });
    const names = lacking.map((run) => `run ${run.runNumber} (${run.settlementDate} ${run.settlementCode})`);
    if (names.length > 0)
      onNote(`Other runs have a ${LEGACY_REPORT} for ${name}, but these do not: ${names.join(', ')}.`);
  }
}
