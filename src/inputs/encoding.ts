import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { type Diagnostics, wholeFile } from './diagnostics.js';
import { headOf, type Source } from './source.js';

const BINARY_FILES = [
  ['504b0304', 'a workbook or a zip archive; save it as CSV'],
  ['d0cf11e0', 'an old or encrypted workbook; save it as CSV'],
  ['1f8b', 'compressed with gzip; unpack it'],
  ['25504446', 'a PDF file; save the table as CSV'],
  ['fffe0000', 'in UTF-32; save it as UTF-8'],
] as const;
const SAMPLE_BYTES = 512;

function utf16Of(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const start = head.toString('hex', 0, 2);
  if (start === 'fffe') return 'utf-16le';
  if (start === 'feff') return 'utf-16be';
  // With no byte-order mark, it shows in the zero half of each Latin letter.
  const [even, odd] = [0, 1].map((side) => head.filter((byte, i) => byte === 0 && i % 2 === side).length * 4);
  if ((odd ?? 0) > head.length && even === 0) return 'utf-16le';
  return (even ?? 0) > head.length && odd === 0 ? 'utf-16be' : undefined;
}

function* transcoded(source: Source, encoding: 'utf-16le' | 'utf-16be'): Generator<Uint8Array> {
  const decoder = iconv.getDecoder(encoding);
  for (const chunk of source.chunks()) yield Buffer.from(decoder.write(Buffer.from(chunk)));
  yield Buffer.from(decoder.end() ?? '');
}

function* after(source: Source, skippedBytes: number): Generator<Uint8Array> {
  let toSkip = skippedBytes;
  for (const chunk of source.chunks()) {
    yield chunk.subarray(toSkip);
    toSkip = Math.max(0, toSkip - chunk.length);
  }
}

/** The file as UTF-8 or Windows-1252, which agree on every delimiter, and with no byte-order mark. */
export function asText(source: Source, diagnostics: Diagnostics): Source | undefined {
  const { name } = source;
  const head = headOf(source, SAMPLE_BYTES);
  const start = head.toString('hex', 0, 4);
  const utf16 = utf16Of(head);
  const binary =
    BINARY_FILES.find(([signature]) => start.startsWith(signature))?.[1] ??
    (!utf16 && head.includes(0) ? 'not text; save it as CSV' : undefined);
  if (binary) {
    diagnostics.fault(wholeFile(name), 'not-text', `the file is ${binary}`);
    return undefined;
  }
  if (utf16) return { name, chunks: () => transcoded(source, utf16) };
  return start.startsWith('efbbbf') ? { name, chunks: () => after(source, 3) } : source;
}

// Node 20's own TextDecoder reads Windows-1252 as Latin-1, which loses the typographic quotes and dashes.
export const decode = (bytes: Buffer): string => (isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, 'win1252'));
