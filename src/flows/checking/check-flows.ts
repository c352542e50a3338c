import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { entryOf } from '../../domain/collections.js';
import type { FlowHeader } from '../envelope.js';
import { lineBatches } from '../reading/lines.js';
import type { ReadOptions } from '../reading/read-flow.js';
import type { FlowFault } from '../reading/record.js';
import { checkAgreement } from './agreement.js';
import { type CheckedFile, checkFileAt } from './check-file.js';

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

/** A folder's own files, less the hidden and the withdrawn. */
async function filesAt(location: string): Promise<string[]> {
  if (!(await stat(location)).isDirectory()) return [location];
  const entries = await readdir(location, { withFileTypes: true });
  const names = entries
    .filter((entry) => !entry.isDirectory() && !/^\.|\.withdrawn$/.test(entry.name))
    .map(({ name }) => name);
  return names.sort().map((name) => path.join(location, name));
}

/** The sender, recipient and run number, which every flow has in the same places in its first two lines. */
async function deliveryOf(file: string): Promise<string> {
  for await (const [header = '', run = ''] of lineBatches(file))
    return [...header.split('|').slice(4, 7), run.split('|')[4]].join('|');
  return '';
}

/** Checks flow files and folders of them: each file alone, then one recipient's files of one run against each other. */
export async function checkFlows(
  paths: string | readonly string[],
  { layouts = {} }: ReadOptions = {},
): Promise<CheckReport> {
  const deliveries = new Map<string, string[]>();
  for (const location of [paths].flat()) {
    for (const file of await filesAt(location)) entryOf(deliveries, await deliveryOf(file), () => []).push(file);
  }
  const files: FileReport[] = [];
  for (const delivery of deliveries.values()) {
    const checked: CheckedFile[] = [];
    for (const file of delivery) checked.push(await checkFileAt(file, layouts));
    checkAgreement(checked);
    for (const { file, header, records, figures, faults } of checked) {
      files.push({
        file,
        header,
        records,
        known: figures !== undefined,
        faults: faults.listed,
        faultCount: faults.count,
      });
    }
  }
  return { ok: files.every((file) => file.faultCount === 0), files };
}
