import { readFileSync } from 'node:fs';
import path from 'node:path';
import { deflateSync } from 'node:zlib';
import { readReports } from '../../src/dip/reading/read-reports.js';
import { inputOf } from './bundles.js';

export const REPORTS = ['REP-003', 'REP-004', 'REP-006'];

/** A fresh copy of one of the worked example's blocks. */
export const workedBlock = (name) =>
  JSON.parse(readFileSync(path.join(inputOf('worked-example'), '..', 'reports', `${name}.json`), 'utf8'));

export const messageOf = (compressedReport) => ({ payload: { CustomBlock: { P03: { compressedReport } } } });

export const packed = (block, pack = deflateSync) => messageOf(pack(JSON.stringify(block)).toString('base64'));

/** Reads JSON text, or a value as JSON, in chunks of the given size. */
export async function reportsIn(content, { file = 'a.json', onFlaw = undefined, chunkBytes = 1 << 20 } = {}) {
  const bytes = Buffer.from(
    typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
  );
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkBytes) }, (_, i) =>
    bytes.subarray(i * chunkBytes, (i + 1) * chunkBytes),
  );
  const reports = [];
  for await (const report of readReports(file, chunks, onFlaw)) reports.push(report);
  return reports;
}

/** Each value that is not an object or a list, as the object that holds it, its key and its JSON path. */
export const leavesOf = (holder, place = '$') =>
  Object.entries(holder).flatMap(([key, value]) => {
    const own = Array.isArray(holder) ? `${place}[${key}]` : `${place}.${key}`;
    return value !== null && typeof value === 'object' ? leavesOf(value, own) : [{ holder, key, path: own }];
  });
