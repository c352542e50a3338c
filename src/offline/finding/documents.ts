// What a file says that it holds. A flow file is one document. A JSON file has one for each supplier in each report.

import path from 'node:path';
import { NotAReport } from '../../dip/faults.js';
import { subjectsOf } from '../../dip/reading/read-reports.js';
import { REPORT_NAMES } from '../../dip/structure.js';
import { expanded } from '../../domain/calendar.js';
import type { Catalogue } from '../../flows/catalogue.js';
import type { FlowHeader } from '../../flows/envelope.js';
import type { Subject } from '../../flows/keyed/keyed-record.js';
import type { Layout } from '../../flows/layout.js';
import { readEmitting, readWhole, requireLayout } from '../../flows/reading/reader.js';
import { fieldText, type PlacedRecord } from '../../flows/reading/record.js';
import { wholeFileError } from '../faults.js';
import type { FoundFile } from './find-files.js';

/** Every flow has named its run and its event by this line. */
const OPENING_LINES = 6;

export interface Document {
  readonly file: FoundFile;
  readonly subject: Subject;
  /** A report has no header. */
  readonly header: FlowHeader | undefined;
  /** It is 1 for a first issue. Only the file's name tells. */
  readonly reissue: number;
  /** It counts from 0 among the documents of one file. */
  readonly index: number;
}

export const isReport = ({ header }: Document): boolean => header === undefined;

/** An event's id may itself end as a reissue's name does. */
function reissueOf({ name }: FoundFile, eventId = ''): number {
  const baseName = path.basename(name);
  const afterEvent = eventId
    ? baseName.replace(new RegExp(`^.*?_\\d+_${eventId.replace(/\W/g, '_')}(?=[_.])`), '')
    : baseName;
  return Number(/_v(\d+)(?!\w)/.exec(afterEvent)?.[1] ?? 1);
}

/** It reads only the first lines, and leaves their faults to whatever reads the whole file. */
export async function describeFlow(
  file: FoundFile,
  catalogue = file.catalogue,
): Promise<{ header: FlowHeader | undefined; document: Document | undefined }> {
  const lines = file.start?.toString('latin1').match(/.*(\r\n?|\n)/g) ?? [];
  const opening = Buffer.from(lines.slice(0, OPENING_LINES).join(''), 'latin1');
  const records: PlacedRecord[] = [];
  const { header } = await readWhole(
    [opening],
    catalogue,
    () => {},
    () => ({ placed: (record) => records.push(record) }),
  );
  const field = (name: string): string | undefined => records.map((record) => fieldText(record, name)).find(Boolean);
  const [date, settlementCode, runNumber, eventId] = ['settlementDate', 'settlementCode', 'runNumber', 'eventId'].map(
    field,
  );
  if (!header || !date || !settlementCode || !runNumber) return { header, document: undefined };
  const hasEvent = catalogue.get(header.flow).layouts.some(({ groups }) => groups.some((group) => group.oneOfSeveral));
  if (hasEvent && !eventId) return { header, document: undefined };
  const { flow, recipient } = header;
  const subject = {
    flow,
    recipient,
    settlementDate: expanded(date),
    settlementCode,
    runNumber: Number(runNumber),
    eventId,
  };
  return { header, document: { file, subject, header, reissue: reissueOf(file, eventId), index: 0 } };
}

/** It reads a flow file to its end, and gives its layout. The first fault of its envelope or its layout throws a `FlowError`. */
export async function readThrough(
  file: FoundFile,
  needsLayout: boolean,
  catalogue = file.catalogue,
): Promise<Layout | undefined> {
  let layout: Layout | undefined;
  const nothing = readEmitting(file.name, file.bytes(), catalogue, (header, layouts) => {
    layout = needsLayout ? requireLayout(file.name, header, layouts) : layouts[0];
    return { day: () => {} };
  });
  await nothing.next();
  return layout;
}

/** It throws a `FlowError` with the cause, if the file does not say what it holds. */
export async function flowDocument(file: FoundFile, catalogue: Catalogue = file.catalogue): Promise<Document> {
  const { document } = await describeFlow(file, catalogue);
  if (document) return document;
  await readThrough(file, true, catalogue);
  throw wholeFileError(file.name, 'its first records do not name its run');
}

/** It throws a `FlowError` with the cause, if the file is not one of reports. */
export async function reportDocuments(file: FoundFile): Promise<Document[]> {
  const documents: Document[] = [];
  for await (const subject of subjectsOf(file.name, file.bytes()))
    documents.push({ file, subject, header: undefined, reissue: reissueOf(file), index: documents.length });
  return documents;
}

/** The documents of these files. A file that may be of a wanted flow or report, but cannot be read, throws a `FlowError`. */
export async function documentsOf(
  files: readonly FoundFile[],
  wanted: readonly string[],
  onNote: (note: string) => void,
): Promise<Document[]> {
  const wantsReports = REPORT_NAMES.some((name) => wanted.includes(name));
  // What is of no use, such as a command's own output, is no reason to stop. A flow or a report that is damaged is.
  const leftOut = ({ name }: FoundFile): Document[] => {
    onNote(`${name} is not a flow file${wantsReports ? ' or a report' : ''}, and is left out.`);
    return [];
  };
  async function documentsIn(file: FoundFile): Promise<Document[]> {
    if (file.kind === 'json' && !wantsReports) return leftOut(file);
    if (file.kind === 'json')
      return reportDocuments(file).catch((error) =>
        error instanceof NotAReport && !file.isNamed ? leftOut(file) : Promise.reject(error),
      );
    if (file.kind === 'other' && !file.isNamed) return leftOut(file);
    const { header, document } = await describeFlow(file);
    if (document) return [document];
    if (!header || wanted.includes(header.flow)) return [await flowDocument(file)];
    if (file.catalogue.find(header.flow))
      onNote(
        `${file.name} fits no known layout, so its run is not counted in choosing a date's run. Try "svaa layouts".`,
      );
    return [];
  }
  const documents: Document[] = [];
  for (const file of files) documents.push(...(await documentsIn(file)));
  return documents;
}
