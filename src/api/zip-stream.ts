import { PassThrough, Readable } from 'node:stream';
import { ZipFile } from 'yazl';

export interface ZipEntry {
  readonly name: string;
  readonly modifiedAt: Date;
  /** It is called when the entry's turn comes. */
  content(): AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;
}

/** One entry is open at a time. A zip's directory comes last, so one that is cut off does not open. */
export async function* zipOf(entries: readonly ZipEntry[]): AsyncGenerator<Uint8Array> {
  const zip = new ZipFile();
  const output = zip.outputStream.pipe(new PassThrough());
  const fail = (error: Error): void => void output.destroy(error);
  let open: Readable | undefined;
  zip.on('error', fail);
  for (const { name, modifiedAt, content } of entries) {
    zip.addReadStreamLazy(name, { mtime: modifiedAt, compressionLevel: 1 }, (give) => {
      open = Readable.from(content(), { objectMode: false }).on('error', fail);
      give(null, open);
    });
  }
  zip.end();
  try {
    yield* output;
  } finally {
    open?.destroy();
  }
}
