// A hot path, held to the general one by test/inputs/volumes.test.ts.
// Nearly every row starts as the one before it did, and goes on with a period, a volume and a count.
// Such a row takes a quarter of the time that VolumeScanner needs for one of any shape.
import type { Window } from '../csv/records.js';
import type { VolumeGrid } from './volume-grid.js';

export const WATT_HOURS_PER_LAST_PLACE = Int32Array.of(1e6, 1e5, 1e4, 1e3, 100, 10, 1);

/** The latest row that the grid has taken. Its lead is all that comes before its period, and has at least four bytes. */
export interface TakenRow {
  start: number;
  leadBytes: number;
}

/** Takes the rows that have the same lead, for as long as their numbers are bare and small. */
export function takeRestOfSeries(
  window: Window,
  view: DataView,
  { start, leadBytes }: TakenRow,
  delimiter: number,
  grid: VolumeGrid,
): void {
  // Inside the function, since V8 would read a constant of the bundle again at each use.
  const LF = 10;
  const CR = 13;
  const POINT = 46;
  const ZERO = 48;
  const { bytes, end } = window;
  const lastWord = leadBytes - 4;
  for (let row = window.position; row + leadBytes < end; window.position = row, window.line++) {
    for (let i = 0; i < lastWord; i += 4) if (view.getInt32(row + i, true) !== view.getInt32(start + i, true)) return;
    if (view.getInt32(row + lastWord, true) !== view.getInt32(start + lastWord, true)) return;

    let at = row + leadBytes;
    let first = at;
    let byte = bytes[at] ?? 0;
    let period = 0;
    for (; (byte ^ ZERO) < 10; byte = bytes[++at] ?? 0) period = (Math.imul(period, 10) + (byte ^ ZERO)) | 0;
    if (byte !== delimiter || at - first > 2 || period < 1 || period > grid.periodCount) return;

    let volume = 0;
    for (first = ++at, byte = bytes[at] ?? 0; (byte ^ ZERO) < 10; byte = bytes[++at] ?? 0)
      volume = (Math.imul(volume, 10) + (byte ^ ZERO)) | 0;
    if (byte !== POINT || at === first || at - first > 3) return;
    for (first = ++at, byte = bytes[at] ?? 0; (byte ^ ZERO) < 10; byte = bytes[++at] ?? 0)
      volume = (Math.imul(volume, 10) + (byte ^ ZERO)) | 0;
    // With three places, the point may separate thousands.
    if (byte !== delimiter || at - first < 4 || at - first > 6) return;
    volume = Math.imul(volume, WATT_HOURS_PER_LAST_PLACE[at - first] ?? 0);

    let count = 0;
    for (first = ++at, byte = bytes[at] ?? 0; (byte ^ ZERO) < 10; byte = bytes[++at] ?? 0)
      count = (Math.imul(count, 10) + (byte ^ ZERO)) | 0;
    if (at === first || at - first > 8) return;
    if (byte === CR) byte = bytes[++at] ?? 0;
    if (byte !== LF || !grid.addToLatest(period, volume, count)) return;
    row = at + 1;
  }
}
