import { reportCsv } from '../dip/report-csv.js';
import { currentRuns } from '../domain/current-run.js';
import { convert, type Form } from '../flows/forms/convert.js';
import type { CsvOptions } from '../flows/forms/csv-form.js';
import type { Layout } from '../flows/layout.js';
import { sortedBy } from '../support/collections.js';
import { ConfigurationError } from '../support/errors.js';
import { listed } from '../support/wording.js';
import { UnusableFiles } from './faults.js';
import { notWithdrawn, requireNoTestAmongLive, runKey, Selection } from './finding/choose.js';
import { DocumentReader } from './finding/document-reader.js';
import { type Document, documentsOf, isReport, readThrough, reportDocuments } from './finding/documents.js';
import type { FoundFile } from './finding/find-files.js';

export interface TableOptions extends CsvOptions {
  readonly flow: string;
  /** It keeps only each date's current run. */
  readonly current?: boolean;
  readonly onNote: (note: string) => void;
}

/** As with flows, all are read through before anything is given. */
async function* reportTable(documents: readonly Document[], options: CsvOptions): AsyncGenerator<string> {
  const reader = new DocumentReader();
  try {
    for (const document of documents) await reader.readReport(document);
    for (const [index, document] of documents.entries())
      yield* reportCsv((await reader.readReport(document)).report, { ...options, withoutHeadings: index > 0 });
  } finally {
    await reader.close();
  }
}

async function* reportFileAs(file: FoundFile, form: Form, options: CsvOptions): AsyncGenerator<string> {
  const documents = await reportDocuments(file);
  if (form !== 'csv')
    throw new ConfigurationError(`${file.name} is a JSON report, which can only be converted --to csv.`);
  const names = [...new Set(documents.map(({ subject }) => subject.flow))];
  if (names.length > 1) throw new ConfigurationError(`${file.name} holds ${listed(names)}. Choose one with --flow.`);
  yield* reportTable(documents, options);
}

/** It reads the file through first, so that it gives nothing of one that turns out to be damaged. */
export async function* oneFileAs(file: FoundFile, form: Form, options: CsvOptions): AsyncGenerator<Buffer | string> {
  if (file.kind === 'json') return yield* reportFileAs(file, form, options);
  await readThrough(file, form === 'json' || form === 'csv');
  yield* convert(file.name, file.bytes(), file.catalogue, form, options);
}

async function documentsForTable(
  files: readonly FoundFile[],
  { flow, current, onNote }: TableOptions,
): Promise<Document[]> {
  const all = await documentsOf(files, [flow], onNote);
  requireNoTestAmongLive(all);
  const selection = new Selection(
    all.filter(({ subject }) => subject.flow === flow),
    onNote,
  );
  selection.keepStanding(all);
  if (current) {
    // Every flow's files tell which runs there are: the current run may have no file of this flow.
    const runs = new Set([...currentRuns(notWithdrawn(all).map(({ subject }) => subject)).values()].map(runKey));
    selection.keep(
      all.filter(({ subject }) => runs.has(runKey(subject))),
      "not of its date's current run",
    );
  }
  await selection.keepDistinct();
  return sortedBy(
    selection.documents,
    ({ subject }) => subject.settlementDate,
    ({ subject }) => subject.runNumber,
    ({ subject }) => [subject.recipient.id, subject.eventId, subject.gspGroupId].join(' '),
  );
}

/** One CSV table of all the files of one flow or report, but for the withdrawn and the superseded. */
export async function* oneTable(files: readonly FoundFile[], options: TableOptions): AsyncGenerator<Buffer | string> {
  const { flow, rows, plain } = options;
  const documents = await documentsForTable(files, options);
  if (documents.length === 0) throw new UnusableFiles(`There is no ${flow} file to convert.`);
  if (new Set(documents.map(({ subject }) => subject.recipient.role)).size > 1)
    throw new UnusableFiles(`A supplier's ${flow} and a distributor's have different columns. Convert them apart.`);
  if (documents.some(isReport)) return yield* reportTable(documents, { rows, plain });
  const layouts = new Set<Layout | undefined>();
  for (const { file } of documents) layouts.add(await readThrough(file, true));
  const layoutsInTable = [...layouts].filter((layout) => layout !== undefined);
  for (const [index, { file }] of documents.entries())
    yield* convert(file.name, file.bytes(), file.catalogue, 'csv', {
      rows,
      plain,
      layoutsInTable,
      withoutHeadings: index > 0,
    });
}
