import type { MessagePort } from 'node:worker_threads';
import { FLOWS } from '../catalogue.js';
import { convert, type Form } from '../flows/forms/convert.js';
import type { CsvOptions } from '../flows/forms/csv-form.js';
import { asRecorded } from '../flows/layout-file.js';
import type { FlowFile } from '../resources/files.js';
import { textOfSection } from '../resources/sections-form.js';
import { damaged, verifiedBytes } from '../store/delivery/content.js';
import { sendPieces } from '../threads/piece-channel.js';

export interface Conversion {
  readonly file: FlowFile;
  readonly layouts: unknown;
  /** The file as it is stored, compressed. */
  readonly sections: readonly Uint8Array[];
  readonly form: Form;
  readonly options: CsvOptions;
  readonly port: MessagePort;
}

/** Streams a stored file in another form. It needs no connection to Postgres. */
export function convertFile({ file, layouts, sections, form, options, port }: Conversion): Promise<void> {
  async function* bytes(): AsyncGenerator<Buffer> {
    for (const section of sections) yield await textOfSection(section).catch(() => Promise.reject(damaged(file)));
  }
  async function* converted(): AsyncGenerator<Buffer> {
    yield* convert(file.name, verifiedBytes({ file, sound: true, bytes }), asRecorded(FLOWS, layouts), form, options);
  }
  return sendPieces(converted(), port);
}
