import { type KeyedContent, KeyedReader } from '../../flows/keyed/keyed-reader.js';
import type { Document } from './documents.js';

/** It gives the keyed records of one document after another. What cannot be read throws a `FlowError`. */
export class DocumentReader {
  readonly #flows: KeyedReader;

  constructor({ needsExtras = false } = {}) {
    this.#flows = new KeyedReader(needsExtras);
  }

  read(document: Document, catalogue = document.file.catalogue): Promise<KeyedContent> {
    return this.#flows.read(document.file, catalogue);
  }
}
