import type { Catalogue } from '../catalogue.js';
import { checksumOf, type Envelope, type FlowHeader, headerRecord, poolTrailer, zhvTrailer } from '../envelope.js';
import type { FlowInput } from '../reading/lines.js';
import { readEmitting, requireLayout, type Visitor } from '../reading/reader.js';
import { type CsvOptions, csvForm, rowKind } from './csv-form.js';
import { jsonForm } from './json-form.js';

export const FORMS = ['pool', 'zhv', 'json', 'csv'] as const;
export type Form = (typeof FORMS)[number];

function envelopeForm(header: FlowHeader, envelope: Envelope, emit: (text: string) => void): Visitor {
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
    end: ({ flowCount }) =>
      emit(`${envelope === 'pool' ? poolTrailer(records, checksum) : zhvTrailer(header, records, flowCount)}\n`),
  };
}

/** Streams a flow file in another form. Any flow can change its envelope; JSON and CSV need a known layout. */
export async function* convert(
  file: string,
  input: FlowInput,
  catalogue: Catalogue,
  form: Form,
  options: CsvOptions = {},
): AsyncGenerator<Buffer> {
  const batches = readEmitting<string>(file, input, catalogue, (header, layouts, emit) => {
    if (form === 'pool' || form === 'zhv') return envelopeForm(header, form, emit);
    const layout = requireLayout(file, header, layouts);
    return form === 'json'
      ? jsonForm(header, layout, emit)
      : csvForm(layout, rowKind(layouts, options.rows), options, emit);
  });
  for await (const batch of batches) yield Buffer.from(batch.join(''), 'latin1');
}
