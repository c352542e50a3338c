// Weeks of sound and spoilt runs, on which screening's rates are measured.

import { execFile } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { daysAfter, daysBetween } from '../../src/domain/calendar.js';
import { USUAL_FACTORS } from '../../src/domain/correction.js';
import type { RunOutline } from '../../src/domain/run.js';
import { type ScreenedRun, toScreenedRun } from '../../src/domain/screened-run.js';
import { summaryOf } from '../../src/domain/summary.js';
import { openBundle } from '../../src/inputs/bundle/on-disk.js';
import { withSources } from '../../src/inputs/bundle/sources.js';
import { checkRun } from '../../src/inputs/run/check.js';
import { passed } from '../../src/resources/problems.js';
import { type Random, seededRandom } from '../harness/random.js';
import { type Culprit, FILE_FAULTS, withLowFactors } from './screening-faults.js';

/** The faults that make-history.mjs makes. */
export const VOLUME_FAULTS = [
  'supplier-missing',
  'supplier-doubled',
  'segment-missing',
  'kwh',
  'spike',
  'an-hour-early',
  'day-before',
];

export interface Season {
  readonly seed: number;
  readonly from: string;
  readonly days: number;
  readonly table: 'takes.csv' | 'factors.csv';
  /** Its factors stay near 0.85, and not near 1. */
  readonly isLow?: boolean;
  /** The days, counted from the first, on which each fault in the volumes is tried. */
  readonly volumeFaults: readonly number[];
  /** The days on which each fault in another file is tried. */
  readonly fileFaults: readonly number[];
}

const FIVE_DAYS = [8, 11, 13, 16, 19];

/** The thresholds were chosen on the first set. The second has both clock changes, Easter and Christmas. */
export const SEASONS: Record<'tuning' | 'reporting', readonly Season[]> = {
  tuning: [
    {
      seed: 31,
      from: '2025-03-22',
      days: 14,
      table: 'takes.csv',
      isLow: true,
      volumeFaults: [10],
      fileFaults: [8, 11],
    },
    { seed: 32, from: '2025-06-07', days: 10, table: 'factors.csv', isLow: true, volumeFaults: [], fileFaults: [5, 8] },
  ],
  reporting: [
    { seed: 41, from: '2025-03-17', days: 21, table: 'takes.csv', volumeFaults: [9, 16, 19], fileFaults: FIVE_DAYS },
    { seed: 42, from: '2025-04-07', days: 21, table: 'factors.csv', volumeFaults: [9, 11, 17], fileFaults: FIVE_DAYS },
    {
      seed: 43,
      from: '2025-06-16',
      days: 21,
      table: 'takes.csv',
      isLow: true,
      volumeFaults: [10, 19],
      fileFaults: FIVE_DAYS,
    },
    {
      seed: 44,
      from: '2025-10-13',
      days: 21,
      table: 'factors.csv',
      isLow: true,
      volumeFaults: [9, 19],
      fileFaults: FIVE_DAYS,
    },
    {
      seed: 45,
      from: '2025-12-08',
      days: 21,
      table: 'takes.csv',
      isLow: true,
      volumeFaults: [8, 12, 17],
      fileFaults: FIVE_DAYS,
    },
    { seed: 46, from: '2025-01-13', days: 21, table: 'factors.csv', volumeFaults: [10, 20], fileFaults: FIVE_DAYS },
  ],
};

export interface Sample {
  readonly run: ScreenedRun;
  readonly fault?: Culprit & { readonly kind: string };
}

async function checked(folder: string): Promise<{ outline: RunOutline; run: ScreenedRun }> {
  const files = passed(await openBundle(folder)).value;
  const { outline, bmUnits, tables } = passed(
    await withSources(files, (sources, diagnostics) =>
      checkRun(sources, { stored: undefined, usualFactors: USUAL_FACTORS }, diagnostics),
    ),
  ).value;
  for (const { fd } of files) closeSync(fd);
  return { outline, run: toScreenedRun(outline, bmUnits, summaryOf(outline, bmUnits, tables.unitSeries)) };
}

/** Spoils a sound bundle's files one at a time, and puts each back. */
async function withFileFaults(folder: string, sound: ScreenedRun, random: Random): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const [kind, fault] of Object.entries(FILE_FAULTS)) {
    const file = path.join(folder, fault.file);
    if (!existsSync(file)) continue;
    const text = readFileSync(file, 'utf8');
    const [headings, ...rows] = text.trim().split(/\r?\n/);
    const { culprit, spoil } = fault.plan(sound, random);
    writeFileSync(file, `${[headings, ...rows.map((row) => spoil(row.split(',')).join())].join('\n')}\n`);
    samples.push({ run: (await checked(folder)).run, fault: { kind, ...culprit } });
    writeFileSync(file, text);
  }
  return samples;
}

async function makeSamples(tools: string, stem: string, season: Season): Promise<Sample[]> {
  const { seed, from, days, table, isLow } = season;
  const tool = async (name: string, ...args: string[]): Promise<string> =>
    (await promisify(execFile)(process.execPath, [path.join(tools, name), '--seed', String(seed), ...args])).stdout;
  const [market, random] = [`${stem}-market`, seededRandom(seed)];
  await tool('make-market.mjs', '--out', market, '--scale', '0.05', '--date', from);
  const samples: Sample[] = [];
  // Every run of a date has the same takes or factors, which go with its sound volumes.
  const lowTables = new Map<string, string>();
  const history = async (...args: string[]): Promise<void> => {
    const places = ['--market', market, '--out', `${stem}-runs`, '--first-run', String(samples.length + 1)];
    const kind = ['--codes', 'II,SF', ...(table === 'factors.csv' ? ['--factors'] : [])];
    for (const folder of (await tool('make-history.mjs', ...places, ...kind, ...args)).trim().split('\n')) {
      const read = (name: string) => JSON.parse(readFileSync(path.join(folder, name), 'utf8'));
      const date: string = read('run.json').settlementDate;
      if (isLow) {
        const lowTable = lowTables.get(date) ?? withLowFactors((await checked(folder)).outline, random);
        lowTables.set(date, lowTable);
        writeFileSync(path.join(folder, table), lowTable);
      }
      const { run } = await checked(folder);
      const fault = args.includes('--fault') ? read('fault.json') : undefined;
      samples.push({ run, fault });
      if (!fault && season.fileFaults.includes(daysBetween(from, date)))
        samples.push(...(await withFileFaults(folder, run, random)));
      rmSync(folder, { recursive: true });
    }
  };
  await history('--from', from, '--days', String(days));
  for (const day of season.volumeFaults)
    for (const kind of VOLUME_FAULTS) await history('--from', daysAfter(from, day), '--days', '1', '--fault', kind);
  return samples;
}

/** The samples are kept in the scratch folder, since making the runs takes far longer than screening them. */
export async function samplesOf(tools: string, scratch: string, season: Season): Promise<Sample[]> {
  const kept = path.join(scratch, `screening-season-${season.seed}`);
  mkdirSync(scratch, { recursive: true });
  if (!existsSync(kept)) writeFileSync(kept, serialize(await makeSamples(tools, kept, season)));
  return deserialize(readFileSync(kept));
}
