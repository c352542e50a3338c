import type { Catalogue } from '../../flows/catalogue.js';
import { type KeyedContent, NOTHING_SHARED } from '../../flows/keyed/keyed-reader.js';
import type { KeyedRecord, Subject } from '../../flows/keyed/keyed-record.js';
import { learnLayouts } from '../../flows/learning/learn.js';
import { FlowError, type FlowFault, MisfitError } from '../../flows/reading/record.js';
import { groupBy, present, sortedBy } from '../../support/collections.js';
import { orFault } from '../faults.js';
import { requireNoTestAmongLive, Selection } from '../finding/choose.js';
import { DocumentReader } from '../finding/document-reader.js';
import { type Document, flowDocument, isReport, reportDocuments } from '../finding/documents.js';
import type { FoundFile } from '../finding/find-files.js';

/** What a document has in common with its partner on the other side. It sorts a run's files of one flow together. */
export const pairKey = ({ settlementDate, settlementCode, flow, recipient, eventId }: Subject): string =>
  [settlementDate, settlementCode, flow, recipient.role, recipient.id, eventId].join(' ');

/** A run counts whole, so that an earlier one's file does not stand in for one that the latest lacks. */
function ofLatestRuns(documents: readonly Document[]): Document[] {
  const byDateAndCode = groupBy(documents, ({ subject }) => `${subject.settlementDate} ${subject.settlementCode}`);
  return [...byDateAndCode.values()].flatMap((own) => {
    const latest = own.reduce((highest, { subject }) => Math.max(highest, subject.runNumber), 0);
    return own.filter(({ subject }) => subject.runNumber === latest);
  });
}

export interface Listeners {
  onFault(fault: FlowFault): void;
  onNote(note: string): void;
}

/** One side of a diff. It learns the layouts that its files need. */
export class Side {
  /** By `pairKey`: a flow's one document, or a report's, of which there is one for each GSP Group. */
  documents = new Map<string, Document[]>();
  /** These keys have two documents that differ, so neither is compared. */
  readonly disputed = new Set<string>();
  readonly #reader = new DocumentReader({ needsExtras: true });
  /** It gives each of the files' own catalogues with what has been learnt since. */
  readonly #learnt = new Map<Catalogue, Catalogue>();

  private constructor(private readonly listeners: Listeners) {}

  static async of(files: readonly FoundFile[], listeners: Listeners): Promise<Side> {
    const side = new Side(listeners);
    const all: Document[] = [];
    for (const file of files) all.push(...((await orFault(side.#documentsIn(file), listeners.onFault)) ?? []));
    // A test run with a higher number would hide the live one.
    requireNoTestAmongLive(all, listeners.onFault);
    const selection = new Selection(all, listeners.onNote);
    // A dispute may be about the very file that was withdrawn, so a side of one file is taken as it is.
    if (files.length > 1) selection.keepStanding(all);
    selection.keep(ofLatestRuns(selection.documents), 'part of an earlier run of the same date and code');
    await selection.keepDistinct(({ documents, fault }) => {
      side.disputed.add(pairKey(documents[0].subject));
      listeners.onFault(fault);
    });
    side.documents = groupBy(selection.documents, ({ subject }) => pairKey(subject));
    return side;
  }

  /** It gives undefined, with a fault, if they cannot be read. */
  read(documents: readonly Document[]): Promise<KeyedContent | undefined> {
    const first = present(documents[0], 'a document');
    const content = isReport(first)
      ? this.#readReports(documents)
      : this.#learning(first.file, (catalogue) => this.#reader.read(first, catalogue));
    return orFault(content, this.listeners.onFault);
  }

  close(): Promise<void> {
    return this.#reader.close();
  }

  async #documentsIn(file: FoundFile): Promise<Document[]> {
    return file.kind === 'json'
      ? reportDocuments(file)
      : [await this.#learning(file, (catalogue) => flowDocument(file, catalogue))];
  }

  async #readReports(documents: readonly Document[]): Promise<KeyedContent> {
    const parts: (readonly KeyedRecord[])[] = [];
    for (const document of documents) parts.push((await this.#reader.read(document)).own);
    return { own: sortedBy(parts, ([group]) => group?.key[0] ?? '').flat(), shared: NOTHING_SHARED };
  }

  async #learning<Result>(file: FoundFile, read: (catalogue: Catalogue) => Promise<Result>): Promise<Result> {
    const known = this.#learnt.get(file.catalogue) ?? file.catalogue;
    try {
      return await read(known);
    } catch (error) {
      if (!(error instanceof MisfitError)) throw error;
      const { editions, faults } = await learnLayouts([{ ...file, catalogue: known }], known);
      if (faults[0]) throw new FlowError(faults[0]);
      const catalogue = known.withEditions([...known.editions, ...editions]);
      const result = await read(catalogue);
      this.#learnt.set(file.catalogue, catalogue);
      this.listeners.onNote(`A layout was learnt from ${file.name}.`);
      return result;
    }
  }
}
