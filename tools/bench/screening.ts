import { USUAL_FACTORS } from '../../src/domain/correction.js';
import type { ScreenedRun } from '../../src/domain/screened-run.js';
import { digestsOf } from '../../src/domain/summary.js';
import type { Screening } from '../../src/resources/screening.js';
import { chooseHistory, NO_HISTORY, type PublishedRun, withRuns } from '../../src/screening/history.js';
import { screen } from '../../src/screening/screen.js';
import { thresholdsSchema } from '../../src/screening/thresholds.js';
import { report } from './measures.js';
import { FILE_FAULTS } from './screening-faults.js';
import { type Sample, SEASONS, type Season, samplesOf, VOLUME_FAULTS } from './screening-seasons.js';

const SETTINGS = { thresholds: thresholdsSchema.parse({}), usualFactors: USUAL_FACTORS };

export interface ScreeningSetup {
  /** This folder has make-market.mjs and make-history.mjs. */
  readonly tools: string;
  readonly scratch: string;
  readonly set: keyof typeof SEASONS;
}

interface Outcome {
  readonly name: string;
  readonly fault: Sample['fault'];
  readonly season: Season;
  readonly screening: Screening;
  /** It is what `svaa validate` would find, with no history. */
  readonly alone: Screening;
}

const nameOf = ({ settlementDate, settlementCode }: ScreenedRun): string => `${settlementDate} ${settlementCode}`;

/** Screens a season's runs in their order of arrival, each spoilt one just before the sound run that it stands for. */
function* outcomesOf(season: Season, samples: readonly Sample[]): Generator<Outcome> {
  const published: (ScreenedRun & PublishedRun & { digests: string[] })[] = [];
  const outcomeOf = ({ run, fault }: Sample): Outcome => {
    const digests = digestsOf(run);
    const lookalikes = published.filter((each) => each.digests.some((digest) => digests.includes(digest)));
    const history = withRuns(chooseHistory(run, published, lookalikes, SETTINGS.thresholds), published);
    const [screening, alone] = [screen(run, history, SETTINGS), screen(run, NO_HISTORY, SETTINGS)];
    return { name: nameOf(run), fault, season, screening, alone };
  };
  for (const { run } of samples.filter(({ fault }) => !fault)) {
    yield* samples.filter((each) => each.fault && nameOf(each.run) === nameOf(run)).map(outcomeOf);
    const outcome = outcomeOf({ run });
    yield outcome;
    published.push({ ...run, digests: digestsOf(run), isReleased: isHeld(outcome), isDoubted: false });
  }
}

const isHeld = ({ screening }: Outcome): boolean => screening.verdict === 'suspect';
const isHeldAlone = ({ alone }: Outcome): boolean => alone.verdict === 'suspect';
const hasOneFinding = ({ screening }: Outcome): boolean => screening.findingCount === 1;
const namesCulprit = ({ fault, screening }: Outcome): boolean =>
  (['supplier', 'gspGroup', 'bmUnit'] as const).every(
    (key) => !fault?.[key] || screening.findings[0]?.[key] === fault[key],
  );

const rate = (outcomes: readonly Outcome[], test: (outcome: Outcome) => boolean): string =>
  `${outcomes.filter(test).length} of ${outcomes.length}`;

export async function screeningRates({ tools, scratch, set }: ScreeningSetup): Promise<void> {
  const outcomes: Outcome[] = [];
  for (const season of SEASONS[set]) outcomes.push(...outcomesOf(season, await samplesOf(tools, scratch, season)));
  const [spoilt, sound] = [outcomes.filter(({ fault }) => fault), outcomes.filter(({ fault }) => !fault)];
  for (const kind of [...VOLUME_FAULTS, ...Object.keys(FILE_FAULTS)]) {
    const own = spoilt.filter(({ fault }) => fault?.kind === kind);
    report(`Held, of ${kind}`, `${rate(own, isHeld)}; with no history, ${rate(own, isHeldAlone)}`);
  }
  report('Spoilt runs held', rate(spoilt, isHeld));
  const withCulprit = spoilt.filter(({ fault }) => fault?.supplier ?? fault?.gspGroup);
  report('With one culprit, named in the first finding', rate(withCulprit, namesCulprit));
  report('Spoilt runs with just one finding', rate(spoilt, hasOneFinding));
  for (const isLow of [false, true]) {
    const own = sound.filter(({ season }) => Boolean(season.isLow) === isLow);
    report(
      `Sound runs held, with factors near ${isLow ? 0.85 : 1}`,
      `${rate(own, isHeld)}; with no history, ${rate(own, isHeldAlone)}`,
    );
  }
  const unscreened = rate(sound, ({ screening }) => screening.verdict === 'unscreened');
  report('Sound runs with nothing to compare with', unscreened);
  const surprises = [...spoilt.filter((each) => !hasOneFinding(each) || !namesCulprit(each)), ...sound.filter(isHeld)];
  for (const { name, fault, screening } of surprises) {
    const messages = screening.findings.slice(0, 2).map(({ message }) => message);
    console.log(`  ${name} ${JSON.stringify(fault ?? 'sound')}: ${messages.join(' ') || 'no finding'}`);
  }
}
