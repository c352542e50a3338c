import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { USUAL_FACTORS } from '../../src/domain/correction.js';
import { partFileName, RUN_PARTS } from '../../src/domain/run.js';
import { Diagnostics } from '../../src/inputs/diagnostics.js';
import { checkRun } from '../../src/inputs/run/check.js';
import { standingFileOf } from '../../src/inputs/standing/file-names.js';
import { isdFileOf } from '../../src/inputs/standing/isd.js';
import { withoutStamps } from '../../tools/harness/flow-text.js';

const FOLDER = fileURLToPath(new URL('../scenarios', import.meta.url));

export const SCENARIOS = readdirSync(FOLDER);
export const inputOf = (name) => path.join(FOLDER, name, 'input');
export const expectedOf = (name) => path.join(FOLDER, name, 'expected');

export const readFolder = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => !name.startsWith('.'))
      .map((name) => [name, readFileSync(path.join(folder, name), 'utf8')]),
  );

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

export const unstamped = (files) => mapValues(files, (text) => withoutStamps(text));

export function withDetails(bundle, changes) {
  return { ...bundle, 'run.json': JSON.stringify({ ...JSON.parse(bundle['run.json']), ...changes }, null, 2) };
}

export const scenario = (name, changes) =>
  changes ? withDetails(readFolder(inputOf(name)), changes) : readFolder(inputOf(name));

export function source(name, content, chunkSize = 1 << 16) {
  const bytes = Buffer.from(content);
  return {
    name,
    *chunks() {
      for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
    },
  };
}

/** Checks a bundle in memory, and gives its series as a plain list. */
export function check(bundle, stored = undefined) {
  const sources = Object.entries(bundle).flatMap(([name, content]) =>
    content === undefined ? [] : [source(name, content)],
  );
  const parts = Object.fromEntries(
    RUN_PARTS.map((part) => [part, sources.filter(({ name }) => name === partFileName(part))]).filter(
      ([, files]) => files.length > 0,
    ),
  );
  const diagnostics = new Diagnostics();
  const standing = sources.filter((each) => standingFileOf(each.name) || isdFileOf(each));
  const checked = diagnostics.conclude(
    checkRun({ parts, standing }, { stored, usualFactors: USUAL_FACTORS }, diagnostics),
  );
  if (checked.value) checked.value.tables.unitSeries = [...checked.value.tables.unitSeries];
  return checked;
}

export const places = (diagnostics) =>
  diagnostics.map(({ file, line, column, code }) => [file, line, column, code].join(':'));

/** By the words of the specification, apart from the product's own code. */
export function checksum(records) {
  let sum = 0n;
  for (const record of records) {
    const padded = Buffer.from(record.padEnd(Math.ceil(record.length / 4) * 4, '\0'), 'latin1');
    for (let at = 0; at < padded.length; at += 4) sum ^= BigInt(padded.readUInt32BE(at));
  }
  return sum;
}

/** Gives an altered file a trailer that is right again. */
export function resealed(text) {
  const records = text.trimEnd().split('\n').slice(0, -1);
  return `${records.join('\n')}\nZPT|${records.length + 1}|${checksum(records)}\n`;
}

export async function downloadAll(api, runNumber) {
  const files = {};
  for (const file of await api.filesOf(runNumber)) files[file.name] = (await api.download(file)).toString();
  return files;
}
