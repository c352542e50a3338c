import { FLOWS } from '../catalogue.js';
import { directionName, EXACT_PLACES, exactlyCorrected, factorFor, WEIGHTED_PLACES } from '../domain/correction.js';
import { FACTOR_PLACES, formatExact, formatScaled, VOLUME_PLACES, WEIGHT_PLACES } from '../domain/numbers/whole.js';
import { printedClass } from '../domain/printed-volumes.js';
import type { BmUnit } from '../domain/standing-data.js';
import { BM1, D0400, MCC } from '../flows/d0400/layout.js';
import { recordMatcher } from '../flows/layout.js';
import { asRecorded } from '../flows/layout-file.js';
import type { Explanation } from '../resources/analysis.js';
import type { Caller } from '../resources/callers.js';
import { Problem } from '../resources/problems.js';
import { loadVisibleOutline } from '../store/access/visibility.js';
import { latestFiles } from '../store/delivery/files.js';
import { openContent } from '../store/delivery/open-content.js';
import { damaged, verifiedBytes } from '../store/delivery/verify.js';
import type { Database } from '../store/postgres/database.js';
import { present } from '../support/collections.js';
import { loadUnitVolumes, printedPlaces, requirePeriod, unitsInScope, volumesOf } from './scope.js';

interface Figure {
  readonly bmUnit: string;
  readonly ccc: number;
  readonly period: number;
}

export interface ExplainQuery extends Figure {
  readonly runNumber: number;
  readonly supplier?: string;
}

/** Finds a line that passes each of the tests in turn, and gives the line that comes `offset` lines after the last. */
async function findLine(
  content: AsyncIterable<Buffer>,
  tests: readonly ((line: string) => boolean)[],
  offset: number,
): Promise<{ line: number; record: string } | undefined> {
  let line = 0;
  let passed = 0;
  let wanted: number | undefined;
  for await (const piece of content) {
    const text = piece.toString('latin1');
    for (let at = 0, end = text.indexOf('\n'); end >= 0; at = end + 1, end = text.indexOf('\n', at)) {
      if (++line === wanted) return { line, record: text.slice(at, end) };
      if (!tests[passed]?.(text.slice(at, end))) continue;
      passed++;
      if (passed === tests.length) wanted = line + offset;
    }
  }
  return undefined;
}

async function placeInFile(
  db: Database,
  caller: Caller,
  runNumber: number,
  unit: BmUnit,
  figure: Figure,
): Promise<Explanation['file']> {
  const [file] = await latestFiles(db, caller, runNumber, {
    flow: D0400.flow,
    recipient: { role: 'X', id: unit.supplierId },
  });
  if (!file) return null;
  const stored = await openContent(db, file);
  const layout = asRecorded(FLOWS, stored.layouts).layoutToWrite(D0400.flow, D0400.role);
  const parents = [recordMatcher(layout, BM1, unit.id), recordMatcher(layout, MCC, String(figure.ccc))];
  const found = await findLine(verifiedBytes(stored), parents, figure.period);
  if (!found) throw damaged(file);
  return { id: file.id, name: file.name, ...found };
}

/** How one corrected volume in D0400 came about, by the generators' own arithmetic. */
export async function explain(
  db: Database,
  caller: Caller,
  { runNumber, supplier, ...figure }: ExplainQuery,
): Promise<Explanation> {
  const outline = await loadVisibleOutline(db, caller, runNumber);
  const unit = present((await unitsInScope(db, caller, [outline], { ...figure, supplier })).flat()[0], 'the BM Unit');
  const run = await loadUnitVolumes(db, outline, [unit]);
  const [series] = volumesOf(run, unit, figure.ccc).classes;
  if (!series)
    throw new Problem('not-found', `${unit.id} has no volume row in class ${figure.ccc}, so D0400 has no such value.`);
  const index = figure.period - 1;
  const period = requirePeriod(run.day, figure.period);
  const correction = present(run.gspGroup(unit.gspGroupId).corrections[index], 'the correction');
  const file = await placeInFile(db, caller, runNumber, unit, figure);
  const places = await printedPlaces(db, runNumber, unit.supplierId);
  const [, , consumption, losses] = printedClass(series, places).periods;
  const volume = series.volumes[index] ?? 0;
  const { balance, take } = correction;
  return {
    runNumber,
    settlementDate: run.day.date,
    supplier: unit.supplierId,
    gspGroup: unit.gspGroupId,
    ...figure,
    periodLabel: period.label,
    direction: directionName(series.ccc),
    volume: formatScaled(volume, VOLUME_PLACES),
    weight: formatScaled(series.ccc.scalingWeight, WEIGHT_PLACES),
    factor: formatScaled(factorFor(series.ccc, correction), FACTOR_PLACES),
    source: balance ? 'computed' : 'supplied',
    take: balance && formatScaled(take ?? 0, VOLUME_PLACES),
    unallocated: balance && formatScaled(balance.unallocated, VOLUME_PLACES),
    weighted: balance && formatScaled(balance.weighted, WEIGHTED_PLACES),
    exact: formatExact(
      exactlyCorrected(volume, present(series.multipliers.exact[index], 'the multiplier')),
      EXACT_PLACES,
    ),
    printed: formatScaled(present((consumption ?? losses)?.[index], 'the printed value'), places),
    file,
  };
}
