import { execFile } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { daysAfter } from '../../src/domain/calendar.js';
import { USUAL_FACTORS } from '../../src/domain/correction.js';
import type { RunSummary } from '../../src/domain/summary.js';
import { digestsOf, summaryOf } from '../../src/domain/summary.js';
import { openBundle } from '../../src/inputs/bundle/on-disk.js';
import { withSources } from '../../src/inputs/bundle/sources.js';
import { checkRun } from '../../src/inputs/run/check.js';
import { passed } from '../../src/resources/problems.js';
import type { Screening } from '../../src/resources/screening.js';
import type { PublishedRun } from '../../src/screening/history.js';
import { chooseHistory, withSummaries } from '../../src/screening/history.js';
import { screen } from '../../src/screening/screen.js';
import { thresholdsSchema } from '../../src/screening/thresholds.js';
import { present } from '../../src/support/collections.js';
import { report } from './measures.js';

const FAULT_KINDS = [
  'supplier-missing',
  'supplier-doubled',
  'segment-missing',
  'kwh',
  'spike',
  'an-hour-early',
  'day-before',
];

interface Season {
  readonly seed: number;
  readonly from: string;
  readonly days: number;
  readonly factors: boolean;
  /** The days, counted from the first, on which each kind of fault is tried. */
  readonly spoilt: readonly number[];
}

/** The thresholds were chosen on the first set. Between them, each set has both clock changes and Easter. */
const SEASONS: Record<'tuning' | 'reporting', readonly Season[]> = {
  tuning: [
    { seed: 1, from: '2025-03-20', days: 35, factors: false, spoilt: [12, 30] },
    { seed: 2, from: '2025-10-13', days: 21, factors: true, spoilt: [15] },
    { seed: 11, from: '2025-03-17', days: 21, factors: true, spoilt: [19] },
  ],
  reporting: [
    { seed: 21, from: '2025-03-17', days: 42, factors: true, spoilt: [9, 19, 32] },
    { seed: 22, from: '2025-10-10', days: 40, factors: false, spoilt: [15, 18] },
    { seed: 23, from: '2025-06-16', days: 40, factors: false, spoilt: [17] },
    { seed: 24, from: '2025-11-24', days: 38, factors: true, spoilt: [21] },
  ],
};

interface Sample {
  readonly summary: RunSummary;
  readonly fault: { kind: string; supplier?: string; gspGroup?: string; bmUnit?: string } | undefined;
}

export interface ScreeningSetup {
  /** Has make-market.mjs and make-history.mjs. */
  readonly tools: string;
  readonly scratch: string;
  readonly set: keyof typeof SEASONS;
}

async function sampleIn(folder: string): Promise<Sample> {
  const files = passed(await openBundle(folder)).value;
  const { value } = passed(
    await withSources(files, (sources, findings) =>
      checkRun(sources, { stored: undefined, usualFactors: USUAL_FACTORS }, findings),
    ),
  );
  const faultFile = path.join(folder, 'fault.json');
  const sample = {
    summary: summaryOf(value.outline, value.bmUnits, value.tables.unitSeries),
    fault: existsSync(faultFile) ? JSON.parse(readFileSync(faultFile, 'utf8')) : undefined,
  };
  for (const { fd } of files) closeSync(fd);
  rmSync(folder, { recursive: true });
  return sample;
}

/** Kept in the scratch folder, since making the runs takes far longer than screening them. */
async function samplesOf(
  { tools, scratch }: ScreeningSetup,
  { seed, from, days, factors, spoilt }: Season,
): Promise<Sample[]> {
  const kept = path.join(scratch, `season-${seed}`);
  if (existsSync(kept)) return deserialize(readFileSync(kept));
  const tool = async (name: string, ...args: string[]): Promise<string> =>
    (await promisify(execFile)(process.execPath, [path.join(tools, name), '--seed', String(seed), ...args])).stdout;
  const market = `${kept}-market`;
  mkdirSync(scratch, { recursive: true });
  await tool('make-market.mjs', '--out', market, '--scale', '0.05', '--date', from);
  const samples: Sample[] = [];
  const history = async (...args: string[]): Promise<void> => {
    const common = [
      '--market',
      market,
      '--out',
      `${kept}-runs`,
      '--codes',
      'II,SF',
      '--first-run',
      String(samples.length + 1),
      ...(factors ? ['--factors'] : []),
    ];
    for (const folder of (await tool('make-history.mjs', ...common, ...args)).trim().split('\n'))
      samples.push(await sampleIn(folder));
  };
  await history('--from', from, '--days', String(days));
  for (const day of spoilt)
    for (const kind of FAULT_KINDS) await history('--from', daysAfter(from, day), '--days', '1', '--fault', kind);
  writeFileSync(kept, serialize(samples));
  return samples;
}

/** Screens a season's runs in their order of arrival, each spoilt one just before the sound run that it stands for. */
function* screenings(samples: readonly Sample[]): Generator<Sample & { screening: Screening }> {
  const thresholds = thresholdsSchema.parse({});
  const published = new Map<number, { summary: RunSummary; digests: string[]; name: PublishedRun }>();
  const screened = (sample: Sample): Sample & { screening: Screening } => {
    const [all, digests] = [[...published.values()], digestsOf(sample.summary)];
    const lookalikes = all.filter((each) => each.digests.some((digest) => digests.includes(digest)));
    const history = chooseHistory(
      sample.summary,
      all.map(({ name }) => name),
      lookalikes.map(({ name }) => name),
      thresholds,
    );
    return {
      ...sample,
      screening: screen(
        sample.summary,
        withSummaries(history, (n) => present(published.get(n), 'a run').summary),
        thresholds,
      ),
    };
  };
  for (const sound of samples.filter(({ fault }) => !fault)) {
    const { runNumber, settlementDate, settlementCode } = sound.summary;
    yield* samples
      .filter(
        ({ fault, summary }) =>
          fault && summary.settlementDate === settlementDate && summary.settlementCode === settlementCode,
      )
      .map(screened);
    const result = screened(sound);
    yield result;
    published.set(runNumber, {
      summary: sound.summary,
      digests: digestsOf(sound.summary),
      name: {
        runNumber,
        settlementDate,
        settlementCode,
        isReleased: result.screening.verdict === 'suspect',
        isDoubted: false,
      },
    });
  }
}

export async function screeningRates(setup: ScreeningSetup): Promise<void> {
  const results: (Sample & { screening: Screening })[] = [];
  for (const season of SEASONS[setup.set]) results.push(...screenings(await samplesOf(setup, season)));
  const isHeld = ({ screening }: { screening: Screening }): boolean => screening.verdict === 'suspect';
  const of = <Item>(items: Item[], test: (item: Item) => boolean): string =>
    `${items.filter(test).length} of ${items.length}`;
  const isNamed = ({
    fault,
    screening: {
      findings: [first],
    },
  }: Sample & { screening: Screening }): boolean =>
    (['supplier', 'gspGroup', 'bmUnit'] as const).every((key) => !fault?.[key] || first?.[key] === fault[key]);
  for (const kind of FAULT_KINDS) {
    const [first = [], later = []] = ['II', 'SF'].map((code) =>
      results.filter(({ fault, summary }) => fault?.kind === kind && summary.settlementCode === code),
    );
    report(`Held, of ${kind}`, `${of(first, isHeld)} first runs, ${of(later, isHeld)} later runs`);
  }
  const spoilt = results.filter(({ fault }) => fault);
  report(
    'With one culprit, named in the first finding',
    of(
      spoilt.filter(({ fault }) => fault?.supplier ?? fault?.gspGroup),
      isNamed,
    ),
  );
  report(
    'Spoilt runs with just one finding',
    of(spoilt, ({ screening }) => screening.findingCount === 1),
  );
  const sound = results.filter(({ fault }) => !fault);
  report(
    'Sound runs held',
    `${of(sound, isHeld)}; ${sound.filter(({ screening }) => screening.verdict === 'unscreened').length} had nothing to compare with`,
  );
  for (const each of results.filter((one) =>
    one.fault ? !isHeld(one) || !isNamed(one) || one.screening.findingCount > 1 : isHeld(one),
  )) {
    const { summary, fault, screening } = each;
    console.log(
      `  ${summary.settlementDate} ${summary.settlementCode} ${JSON.stringify(fault ?? 'sound')}: ${
        screening.findings
          .slice(0, 2)
          .map(({ message }) => message)
          .join(' ') || 'no finding'
      }`,
    );
  }
}
