import type { LayoutCorrections } from '../catalogue.js';
import { checksumOf, type Envelope, type FlowHeader, headerRecord, poolTrailer, zhvTrailer } from '../envelope.js';
import type { FlowInput } from '../reading/lines.js';
import { readEmitting, requireLayout, type Visitor } from '../reading/reader.js';
import { type CsvOptions, csvForm } from './csv-form.js';
import { jsonForm } from './json-form.js';

export const FORMS = ['pool', 'zhv', 'json', 'csv'] as const;
export type Form = (typeof FORMS)[number];

function inEnvelope(header: FlowHeader, envelope: Envelope, emit: (text: string) => void): Visitor {
  const first = headerRecord(header, envelope);
  let checksum = checksumOf(first);
  let records = 0;
  emit(`${first}\n`);
  return {
    raw({ text }) {
      records++;
      if (envelope === 'pool') checksum ^= checksumOf(text);
      emit(envelope === 'pool' ? `${text}\n` : `${text}|\n`);
    },
    end: () => emit(`${envelope === 'pool' ? poolTrailer(records, checksum) : zhvTrailer(header, records)}\n`),
  };
}

/** Streams a flow file in another form. Any flow can change its envelope; JSON and CSV need a known layout. */
export async function* convert(
  file: string,
  input: FlowInput,
  corrections: LayoutCorrections,
  form: Form,
  options: CsvOptions = {},
): AsyncGenerator<Buffer> {
  const batches = readEmitting<string>(file, input, corrections, (header, layout, emit) => {
    if (form === 'pool' || form === 'zhv') return inEnvelope(header, form, emit);
    const known = requireLayout(file, header, layout);
    return form === 'json' ? jsonForm(header, known, emit) : csvForm(known, options, emit);
  });
  for await (const batch of batches) yield Buffer.from(batch.join(''), 'latin1');
}
