import { createHash } from 'node:crypto';
import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { z } from 'zod';
import { Catalogue } from '../flows/catalogue.js';
import { checksumOf, type Envelope } from '../flows/envelope.js';
import { convert } from '../flows/forms/convert.js';
import { FlowError } from '../flows/reading/record.js';
import { sha256Of } from '../support/digest.js';

/**
 * What an inbox remembers of a file that it was given. A service that was restored from a backup makes a lost run's files
 * again under the same names. They differ from the first ones in their stamps, which are the header's id and time.
 */
export const receipt = z.object({
  id: z.string(),
  created: z.string(),
  sha256: z.string(),
  state: z.enum(['saved', 'announced', 'withdrawn']),
});
export type Receipt = z.infer<typeof receipt>;
type Stamps = Pick<Receipt, 'id' | 'created'>;

/** The places of the stamps among the header's fields, which are the same in both envelopes. */
const [ID_FIELD, CREATED_FIELD] = [1, 7];
const LONGEST_HEADER_BYTES = 128;

/** With no layouts, the reader passes each record through as text, so a file of any edition can change its envelope. */
const ENVELOPES_ONLY = new Catalogue([]);

export const inEnvelope = (path: string, envelope: Envelope): AsyncGenerator<Buffer> =>
  convert('flow', path, ENVELOPES_ONLY, envelope);

function headerFieldsOf(path: string): string[] {
  const [start, file] = [Buffer.alloc(LONGEST_HEADER_BYTES), openSync(path, 'r')];
  try {
    return start.toString('latin1', 0, readSync(file, start)).split('|');
  } finally {
    closeSync(file);
  }
}

export const envelopeOf = (path: string): Envelope => (headerFieldsOf(path)[0] === 'ZHV' ? 'zhv' : 'pool');

export function stampsOf(path: string): Stamps {
  const fields = headerFieldsOf(path);
  return { id: fields[ID_FIELD] ?? '', created: fields[CREATED_FIELD] ?? '' };
}

const poolBytesOf = (path: string): AsyncIterable<Buffer> =>
  envelopeOf(path) === 'pool' ? createReadStream(path) : inEnvelope(path, 'pool');

/** The SHA-256 by which the service would list this file. A damaged `zhv` file has none. */
export async function poolDigestOf(path: string): Promise<string | undefined> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of poolBytesOf(path)) hash.update(chunk);
  } catch (error) {
    if (error instanceof FlowError) return undefined;
    throw error;
  }
  return hash.digest('hex');
}

export async function poolRecordsOf(path: string): Promise<string[]> {
  return (await buffer(poolBytesOf(path))).toString('latin1').split('\n').slice(0, -1);
}

/** Whether a verified file would be the very one of the receipt, if it had that one's stamps. */
export async function differsOnlyInStamps(path: string, earlier: Receipt): Promise<boolean> {
  const [header = '', ...body] = await poolRecordsOf(path);
  const [trailerId, count, checksum] = (body.pop() ?? '').split('|');
  const restamped = header.split('|').with(ID_FIELD, earlier.id).with(CREATED_FIELD, earlier.created).join('|');
  const newChecksum = (Number(checksum) ^ checksumOf(header) ^ checksumOf(restamped)) >>> 0;
  const text = [restamped, ...body, `${trailerId}|${count}|${newChecksum}`, ''].join('\n');
  return sha256Of(Buffer.from(text, 'latin1')) === earlier.sha256;
}
