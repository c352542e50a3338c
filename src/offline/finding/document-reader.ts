import { readReports } from '../../dip/reading/read-reports.js';
import type { DipReport } from '../../dip/report.js';
import { type KeyedContent, KeyedReader, NOTHING_SHARED } from '../../flows/keyed/keyed-reader.js';
import type { FlowFault } from '../../flows/reading/record.js';
import { wholeFileError } from '../faults.js';
import { type Document, isReport } from './documents.js';
import type { FoundFile } from './find-files.js';

/** A JSON file that is part read. A file may hold hundreds of reports, which are mostly asked for in order. */
interface OpenReports {
  readonly file: FoundFile;
  readonly reports: AsyncGenerator<DipReport>;
  readonly flaws: FlowFault[];
  nextIndex: number;
}

/** It gives the keyed records of one document after another. What cannot be read throws a `FlowError`. */
export class DocumentReader {
  readonly #flows: KeyedReader;
  #open: OpenReports | undefined;

  constructor({ needsExtras = false } = {}) {
    this.#flows = new KeyedReader(needsExtras);
  }

  async read(document: Document, catalogue = document.file.catalogue): Promise<KeyedContent> {
    if (!isReport(document)) return this.#flows.read(document.file, catalogue);
    return { own: (await this.readReport(document)).report.records, shared: NOTHING_SHARED };
  }

  /** `flaws` are what the schemas forbid, but was read all the same. */
  async readReport({ file, index }: Document): Promise<{ report: DipReport; flaws: FlowFault[] }> {
    if (this.#open?.file !== file || this.#open.nextIndex > index) {
      await this.close();
      const flaws: FlowFault[] = [];
      this.#open = {
        file,
        flaws,
        nextIndex: 0,
        reports: readReports(file.name, file.bytes(), (flaw) => flaws.push(flaw)),
      };
    }
    // It is kept only if no fault ends it.
    const open = this.#open;
    this.#open = undefined;
    for (;;) {
      const next = await open.reports.next();
      if (next.done) throw wholeFileError(file.name, 'it changed while it was being read');
      const flaws = open.flaws.splice(0);
      if (open.nextIndex++ < index) continue;
      this.#open = open;
      return { report: next.value, flaws };
    }
  }

  async close(): Promise<void> {
    await this.#open?.reports.return(undefined);
    this.#open = undefined;
  }
}
