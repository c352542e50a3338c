import { fstatSync, openSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { partFileName, RUN_PARTS, type RunPart } from '../domain/run.js';
import type { Checked } from '../resources/faults.js';
import { LIMITS } from '../resources/limits.js';
import { formatBytes } from '../support/bytes.js';
import { groupBy } from '../support/collections.js';
import { ConfigurationError, messageOf } from '../support/errors.js';
import { Findings, wholeFile } from './findings.js';
import type { OpenFile, RunFiles } from './source.js';
import { standingFileOf } from './standing/file-names.js';

const WORKBOOK = /\.(xlsx|xlsm|xlsb|xls|ods)$/i;

export interface BundleFile extends OpenFile {
  readonly path: string;
}

/** Its files stay open for as long as the command runs. */
export interface Bundle {
  readonly parts: RunFiles<BundleFile>;
  readonly standing: BundleFile[];
}

function namesIn(folder: string): string[] {
  const all = readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .sort();
  const tables = new Set(all.map((name) => name.toLowerCase()));
  // A workbook that has no CSV beside it is taken for that table, so that its refusal says how to save it.
  return all.filter(
    (name) =>
      /\.csv$|^run\.json$/i.test(name) ||
      (WORKBOOK.test(name) && !tables.has(name.toLowerCase().replace(WORKBOOK, '.csv'))),
  );
}

const partOf = (name: string): RunPart | undefined =>
  RUN_PARTS.find((part) => partFileName(part) === name.toLowerCase().replace(WORKBOOK, '.csv'));

export function openBundle(folder: string): Checked<Bundle> {
  const findings = new Findings();
  const found = statSync(folder, { throwIfNoEntry: false });
  if (!found)
    throw new ConfigurationError(`There is no folder ${folder}. "svaa init <dir>" writes a bundle to start from.`);
  if (!found.isDirectory()) {
    findings.fault(
      wholeFile(folder),
      'not-text',
      'a bundle is a folder, not a file; save each table in it as CSV, beside run.json',
    );
    return { refusal: findings.refusal };
  }
  const open = (name: string): BundleFile[] => {
    try {
      const fd = openSync(path.join(folder, name), 'r');
      if (!fstatSync(fd).isFile()) throw new Error('it is not a file');
      return [{ name, path: path.join(folder, name), fd }];
    } catch (error) {
      findings.fault(wholeFile(name), 'missing-file', `it cannot be read: ${messageOf(error)}`);
      return [];
    }
  };
  const bundle: Bundle = { parts: {}, standing: [] };
  for (const [part, names] of groupBy(namesIn(folder), partOf)) {
    for (const name of names) {
      if (part && name !== names[0])
        findings.fault(wholeFile(name), 'conflicting-files', `${names[0]} gives the same table; keep one of them`);
      else if (part) bundle.parts[part] = open(name)[0];
      else if (standingFileOf(name)) bundle.standing.push(...open(name));
      else findings.warn(wholeFile(name), 'ignored-file', 'the file is not read; if it should be, correct its name');
    }
  }
  for (const [files, most, noun] of [
    [Object.values(bundle.parts), LIMITS.runUploadBytes, "one run's upload"],
    [bundle.standing, LIMITS.standingUploadBytes, 'a standing-data upload'],
  ] as const) {
    const bytes = files.reduce((sum, file) => sum + (file ? fstatSync(file.fd).size : 0), 0);
    if (bytes > most)
      findings.fault(
        wholeFile(folder),
        'limit-exceeded',
        `the files are past the limit of ${formatBytes(most)} for ${noun}`,
      );
  }
  return findings.conclude(bundle);
}
