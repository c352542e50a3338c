import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { MOST_FAULTS_LISTED } from '../../resources/faults.js';
import { KIB } from '../../support/bytes.js';
import { getOrAdd, present } from '../../support/collections.js';
import type { Catalogue } from '../catalogue.js';
import type { FlowHeader } from '../envelope.js';
import type { FlowFault, Report } from '../reading/record.js';
import { reporter } from '../reading/record.js';
import type { CheckedFile } from './check-file.js';
import { asReadFile, deliveryChecksOf } from './check-file.js';
import type { Outcome, ReadFile } from './checks.js';
import { reportTestFile, testFilesAmongLive } from './facts.js';
import { FileChecker } from './shared-body.js';

export interface FileReport {
  readonly file: string;
  /** Undefined if the file has none. */
  readonly header: FlowHeader | undefined;
  readonly records: number;
  /** False if the flow is not known, so that only its envelope was checked. */
  readonly known: boolean;
  /** The first 100. */
  readonly faults: readonly FlowFault[];
  readonly faultCount: number;
}

export interface CheckReport {
  readonly ok: boolean;
  readonly files: readonly FileReport[];
}

/** A folder's own files, less the hidden and, unless they are wanted, the withdrawn. */
export async function filesAt(location: string, withWithdrawn = false): Promise<string[]> {
  if (!(await stat(location)).isDirectory()) return [location];
  const entries = await readdir(location, { withFileTypes: true });
  const names = entries
    .filter((entry) => !entry.isDirectory() && !/^\.|^SHA256SUMS$/.test(entry.name))
    .filter((entry) => withWithdrawn || !entry.name.endsWith('.withdrawn'))
    .map(({ name }) => name);
  return names.sort().map((name) => path.join(location, name));
}

/** The sender, recipient and run number, which every flow has in the same places in its first two lines. */
async function deliveryOf(file: string): Promise<string> {
  const start = await text(createReadStream(file, { end: KIB }));
  const [header = '', run = ''] = start.split(/\r\n?|\n/);
  return [...header.split('|').slice(4, 7), run.split('|')[4]].join('|');
}

/** The files at these paths, with one recipient's files of one run together. */
export async function deliveriesAt(paths: readonly string[]): Promise<string[][]> {
  const byDelivery = new Map<string, string[]>();
  for (const location of paths) {
    for (const file of await filesAt(location)) getOrAdd(byDelivery, await deliveryOf(file), () => []).push(file);
  }
  return [...byDelivery.values()];
}

/** Checks each file alone, and then all against each other. */
export async function checkDelivery(
  paths: readonly string[],
  catalogue: Catalogue,
  checker = new FileChecker(),
): Promise<FileReport[]> {
  const checked: CheckedFile[] = [];
  for (const file of paths) checked.push(await checker.check(file, file, catalogue));
  const reports = new Map<ReadFile, Report>();
  for (const each of checked) {
    const read = asReadFile(each);
    if (read) reports.set(read, reporter(each.file, each.faults.add));
  }
  const outcome: Outcome = { compared: 0, in: (file) => present(file && reports.get(file), 'the file at fault') };
  for (const { check } of deliveryChecksOf(catalogue)) check([...reports.keys()], outcome);
  return checked.map(({ file, header, records, figures, faults }) => ({
    file,
    header,
    records,
    known: figures !== undefined,
    faults: faults.listed,
    faultCount: faults.count,
  }));
}

/** Adds what only all the files together can show. */
export function concludeCheck(reports: readonly FileReport[]): CheckReport {
  const strays = new Set(testFilesAmongLive(reports));
  const files = reports.map((each) => {
    if (!strays.has(each)) return each;
    const faults = [...each.faults];
    reportTestFile(
      each.header,
      reporter(each.file, (fault) => faults.unshift(fault)),
    );
    return { ...each, faults: faults.slice(0, MOST_FAULTS_LISTED), faultCount: each.faultCount + 1 };
  });
  return { ok: files.every((file) => file.faultCount === 0), files };
}
