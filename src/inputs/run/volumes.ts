import { formatScaled, VOLUME_PLACES } from '../../domain/numbers/whole.js';
import { LIMITS } from '../../resources/limits.js';
import { withCommas } from '../../support/wording.js';
import { CR, LF } from '../csv/records.js';
import type { TableOptions } from '../csv/table.js';
import { type Diagnostics, wholeFile } from '../diagnostics.js';
import { type Cell, placeOf, type ReadRow } from '../rows.js';
import { CCC_ID, COUNT, PERIOD, VOLUME } from '../rules/numbers.js';
import { BM_UNIT_ID } from '../rules/text.js';
import type { Source } from '../source.js';
import type { References } from './references.js';
import { readRunTable } from './row-context.js';
import { VolumeGrid } from './volume-grid.js';
import { VolumeScanner } from './volume-scanner.js';

/** With this many rows left out, it is quicker to see first whether the file is too long to be worth checking. */
const LEFT_OUT_BEFORE_COUNTING = 50_000;

const shape = (cell: Cell) => ({
  unitId: cell('bm_unit_id', BM_UNIT_ID),
  cccId: cell('ccc_id', CCC_ID),
  period: cell('period', PERIOD),
  wattHours: cell('volume_mwh', VOLUME),
  msidCount: cell('msid_count', COUNT),
});

type VolumeRow = ReadRow<ReturnType<typeof shape>>;

function countLinesWithDigits(text: Source): number {
  let lines = 0;
  let hasDigit = false;
  for (const chunk of text.chunks()) {
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i] ?? 0;
      if (byte === LF || byte === CR) hasDigit = false;
      else if (!hasDigit && byte >= 48 && byte <= 57) {
        hasDigit = true;
        lines++;
      }
    }
  }
  return lines;
}

export interface ReadVolumes {
  readonly grid: VolumeGrid;
  /** It is undefined if some of the file could not be read as rows. */
  readonly rowCount: number | undefined;
  /** Whether every row that is not in the grid was a repeat, so that a gap in the grid is a gap in the file. */
  readonly hasEveryRow: boolean;
}

export function readVolumes(
  source: Source,
  references: References,
  diagnostics: Diagnostics,
  withFastPath = true,
): ReadVolumes {
  const [units, cccs] = [references.unitsOfRun(), references.classesInOrder()];
  const grid = new VolumeGrid(units, cccs, references.periodCount);
  const places = new Map<object, number>([...units.entries(), ...cccs.entries()].map(([index, item]) => [item, index]));
  let leftOut = 0;
  let hasEveryRow = true;

  function take(read: VolumeRow): boolean {
    const { unitId, cccId, period, wattHours, msidCount } = read.row;
    const unit = references.bmUnits.find(read, 'bm_unit_id', unitId);
    const inRun =
      unit && references.isRunGroup(read, 'bm_unit_id', unit.gspGroupId, `${unitId} is in ${unit.gspGroupId}, which`);
    const ccc = references.cccs.find(read, 'ccc_id', cccId);
    const hasPeriod = references.hasPeriod(read);
    if (wattHours < 0 && ccc?.componentIndicator === 'C') {
      const message = `${formatScaled(wattHours, VOLUME_PLACES)} is negative, but class ${cccId} is not losses; put export in an AE class, as a positive volume`;
      diagnostics.fault(placeOf(read, 'volume_mwh'), 'negative-volume', message);
    }
    hasEveryRow &&=
      Boolean(unit && references.gspGroups.effective.has(unit.gspGroupId) && ccc) && !read.faulty.includes('period');
    if (!inRun || !ccc || !hasPeriod) return false;
    if (grid.add(places.get(unit) ?? 0, places.get(ccc) ?? 0, period, wattHours, msidCount)) return true;
    if (grid.isOverfull) return false;
    const message = `an earlier row also gives ${unitId}, class ${cccId}, period ${period}; keep one, or add them together`;
    diagnostics.fault(placeOf(read, 'period'), 'duplicate-row', message);
    return false;
  }

  let lineCount: number | undefined;
  const options: TableOptions = {
    fastPath: (layout) => (withFastPath ? new VolumeScanner(grid, layout) : undefined),
    shouldStop(text) {
      if (leftOut > LEFT_OUT_BEFORE_COUNTING) lineCount ??= countLinesWithDigits(text);
      const tooMany = Math.max(grid.rows + leftOut, lineCount ?? 0) > LIMITS.volumeRows;
      if (!tooMany && !grid.isOverfull) return false;
      const limit = tooMany
        ? `${withCommas(LIMITS.volumeRows)} volume rows`
        : `${withCommas(LIMITS.series)} pairs of BM Unit and class`;
      diagnostics.fault(wholeFile(source.name), 'limit-exceeded', `the file is past the limit of ${limit} for one run`);
      return true;
    },
  };
  const onRow = (read: VolumeRow): void => {
    if (!take(read)) leftOut++;
  };
  const whole = readRunTable(source, shape, references.run, diagnostics, onRow, options);
  return { grid, rowCount: whole ? grid.rows + leftOut : undefined, hasEveryRow: whole && hasEveryRow };
}
