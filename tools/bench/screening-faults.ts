// Faults in a bundle's takes, factors and standing data, which make-history.mjs does not make.

import { UNIT_FACTOR } from '../../src/domain/correction.js';
import { FACTOR_PLACES, formatScaled, VOLUME_PLACES, WEIGHT_PLACES } from '../../src/domain/numbers/whole.js';
import type { RunOutline } from '../../src/domain/run.js';
import type { ScreenedRun } from '../../src/domain/screened-run.js';
import { present } from '../../src/support/collections.js';
import type { Random } from '../harness/random.js';

/** The part of the market that a finding should name. */
export interface Culprit {
  readonly supplier?: string;
  readonly gspGroup?: string;
  readonly bmUnit?: string;
}

export interface FileFault {
  readonly file: string;
  /** Picks a victim, and says how each row of the file is spoilt. */
  plan(run: ScreenedRun, random: Random): { culprit: Culprit; spoil(cells: string[]): string[] };
}

const pick = <Item>(items: readonly Item[], random: Random): Item => present(items[random(items.length)], 'a victim');

const everywhere = (file: string, spoil: (cells: string[]) => string[]): FileFault => ({
  file,
  plan: () => ({ culprit: {}, spoil }),
});

const inOneGroup = (file: string, spoil: (cells: string[]) => string[]): FileFault => ({
  file,
  plan(run, random) {
    const gspGroup = pick(run.gspGroups, random).id;
    return { culprit: { gspGroup }, spoil: (cells) => (cells[0] === gspGroup ? spoil(cells) : cells) };
  },
});

const factorsOf = (factor: string) => (cells: string[]) => cells.with(2, factor).with(3, factor);
/** A quality indicator set may hold commas, so the weight is found from the end of its row. */
const WEIGHT = -3;

export const FILE_FAULTS: Record<string, FileFault> = {
  'takes-0': everywhere('takes.csv', (cells) => cells.with(2, '0')),
  'takes-doubled-in-one-group': inOneGroup('takes.csv', (cells) => cells.with(2, (2 * Number(cells[2])).toFixed(6))),
  'factors-0': everywhere('factors.csv', factorsOf('0')),
  'factors-0-in-one-group': inOneGroup('factors.csv', factorsOf('0')),
  'factors-9.5': everywhere('factors.csv', factorsOf('9.5')),
  'weights-0': everywhere('cccs.csv', (cells) => cells.with(WEIGHT, '0')),
  'one-wrong-weight': {
    file: 'cccs.csv',
    plan(run, random) {
      const { id, scalingWeight } = pick(run.cccs, random);
      const weight = formatScaled(scalingWeight + 10 * (1 + random(10)), WEIGHT_PLACES);
      return { culprit: {}, spoil: (cells) => (cells[0] === String(id) ? cells.with(WEIGHT, weight) : cells) };
    },
  },
  'units-moved': {
    file: 'bm_units.csv',
    plan(run, random) {
      const from = pick(run.units, random).supplierId;
      const rivals = run.supplierIds.filter((id) => id !== from);
      const supplier = pick(rivals, random);
      return {
        culprit: { supplier },
        spoil: (cells) => (cells[1] === from ? cells.with(1, supplier).with(3, 'F') : cells),
      };
    },
  },
};

/**
 * The takes or factors of a sound run, changed so that the import factors stay near 0.85. Each group has its own level
 * within 0.02 of that, which moves by up to 0.02 from day to day and by 0.03 each way within the day.
 */
export function withLowFactors({ gspGroups }: RunOutline, random: Random): string {
  const rows = gspGroups.flatMap(({ id, corrections }, g) => {
    const level = 0.15 + 0.02 * Math.sin(g) + (random(401) - 200) / 10_000;
    return corrections.map(({ importFactor, exportFactor, take, balance }, i) => {
      const drop = BigInt(Math.round((level + 0.03 * Math.sin(g + i / 7.6)) * Number(UNIT_FACTOR)));
      const values = balance
        ? [formatScaled((take ?? 0n) - (drop * balance.weighted) / (100n * UNIT_FACTOR), VOLUME_PLACES)]
        : [importFactor - drop, exportFactor + drop].map((factor) => formatScaled(factor, FACTOR_PLACES));
      return `${id},${i + 1},${values.join()}\n`;
    });
  });
  const columns = gspGroups[0]?.corrections[0]?.balance ? 'take_mwh' : 'import_factor,export_factor';
  return `gsp_group_id,period,${columns}\n${rows.join('')}`;
}
