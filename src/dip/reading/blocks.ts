// The blocks of a file: each stands by itself, or is packed in a DIP message.

import { promisify } from 'node:util';
import { unzip } from 'node:zlib';
import { formatBytes, MIB } from '../../support/bytes.js';
import { codeOf } from '../../support/errors.js';
import { listed } from '../../support/wording.js';
import { faultAtPath, NotAReport, refuse } from '../faults.js';
import { REPORT_NAMES, type ReportName } from '../structure.js';
import { isObject, JsonNode, type Origin } from './json-node.js';
import { type JsonValue, jsonValues, MOST_BLOCK_BYTES } from './json-values.js';

export interface Block {
  readonly name: ReportName;
  readonly node: JsonNode;
}

const PACKED_KEY = 'compressedReport';
const NO_REPORT = `it is not a DIP message, nor the block of a ${listed(REPORT_NAMES, 'or')}`;

/** A message's own label is not used, since Elexon's example has the wrong one. */
function asBlock(origin: Origin, { path, value }: JsonValue): Block | undefined {
  const labels = new Set(
    Object.keys(isObject(value) ? value : {}).flatMap((key) => /^REP(\d{3}[A-Z]?)-/.exec(key)?.[1] ?? []),
  );
  const [name, another] = REPORT_NAMES.filter((each) => labels.has(each.slice('REP-'.length)));
  if (another) refuse(origin.file, path, `it has parts of both a ${name} and a ${another}`);
  if (name) return { name, node: new JsonNode(origin, path, value) };
  const [label] = labels;
  if (label) refuse(origin.file, path, `it is a REP-${label}, and only ${listed(REPORT_NAMES)} can be read`);
  return undefined;
}

async function unpacked(holder: JsonNode): Promise<Buffer> {
  const fail: (message: string) => never = (message) =>
    refuse(holder.origin.file, `${holder.path}.${PACKED_KEY}`, message);
  const text = holder.value[PACKED_KEY];
  if (typeof text !== 'string') holder.refuse(PACKED_KEY, 'it must be a string of base64');
  // Node's decoder would pass over whatever is not base64.
  if (/[^A-Za-z0-9+/=\r\n]|=[\r\n]*[^=\r\n]/.test(text)) fail('it is not base64');
  try {
    return await promisify(unzip)(Buffer.from(text, 'base64'), { maxOutputLength: MOST_BLOCK_BYTES, chunkSize: MIB });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE')
      fail(`it unpacks past the limit of ${formatBytes(MOST_BLOCK_BYTES)} for one block`);
    fail(
      codeOf(error) === 'Z_BUF_ERROR' ? 'it is cut short; get it again' : 'it is not zlib or gzip, or it is damaged',
    );
  }
}

/** A path goes on from a message's `compressedReport` into what that unpacks to. */
async function* blocksInMessage(
  origin: Origin,
  { path, value }: JsonValue,
  emptiedDepth?: number,
): AsyncGenerator<Block> {
  const { file } = origin;
  const holder = new JsonNode(origin, path, value).object('payload').object('CustomBlock').object('P03');
  const packedPath = `${holder.path}.${PACKED_KEY}`;
  let isEmpty = true;
  for await (const inner of jsonValues(file, packedPath, [await unpacked(holder)], emptiedDepth)) {
    isEmpty = false;
    yield asBlock(origin, inner) ?? refuse(file, inner.path, `it is not the block of a ${listed(REPORT_NAMES, 'or')}`);
  }
  if (isEmpty) refuse(file, packedPath, 'it holds no report');
}

export async function* blocksOf(
  origin: Origin,
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  emptiedDepth?: number,
): AsyncGenerator<Block> {
  const { file } = origin;
  let hasBlocks = false;
  let strayPath: string | undefined;
  for await (const entry of jsonValues(file, '$', bytes, emptiedDepth)) {
    const isMessage = isObject(entry.value) && isObject(entry.value.payload);
    const block = isMessage ? undefined : asBlock(origin, entry);
    if (isMessage || block) hasBlocks = true;
    else strayPath ??= entry.path;
    if (hasBlocks && strayPath) refuse(file, strayPath, NO_REPORT);
    if (isMessage) yield* blocksInMessage(origin, entry, emptiedDepth);
    else if (block) yield block;
  }
  // Only a file with no report in it may be passed over.
  if (strayPath) throw new NotAReport(faultAtPath(file, strayPath, NO_REPORT));
}
