import type { MessagePort } from 'node:worker_threads';
import pLimit from 'p-limit';
import { FLOWS } from '../catalogue.js';
import { convert, type Form } from '../flows/forms/convert.js';
import type { CsvOptions } from '../flows/forms/csv-form.js';
import { asRecorded } from '../flows/layout-file.js';
import type { FlowFile } from '../resources/files.js';
import { textOfSection } from '../resources/sections-form.js';
import { damaged, verify } from '../store/delivery/verify.js';
import { KIB } from '../support/bytes.js';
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

/** Many conversions wait at once, each with what it has made of this much of its file. */
const STEP_BYTES = 32 * KIB;

/** Each decompression that is under way holds megabytes of its own. */
const oneAtATime = pLimit(1);

/** Streams a stored file in another form. It needs no connection to Postgres. */
export function convertFile({ file, layouts, sections, form, options, port }: Conversion): Promise<void> {
  async function* bytes(): AsyncGenerator<Buffer> {
    for (const section of sections) {
      const text = await oneAtATime(textOfSection, section).catch(() => Promise.reject(damaged(file)));
      for (let at = 0; at < text.length; at += STEP_BYTES) yield text.subarray(at, at + STEP_BYTES);
    }
  }
  async function* converted(): AsyncGenerator<Buffer> {
    // Verifying it in a pass of its own saves holding back megabytes of text for as long as the reader takes.
    await verify({ file, sound: true, bytes });
    yield* convert(file.name, bytes(), asRecorded(FLOWS, layouts), form, options);
  }
  return sendPieces(converted(), port);
}
