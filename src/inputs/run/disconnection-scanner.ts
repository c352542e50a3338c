// A hot path, held to the general one by test/inputs/disconnections.test.ts.
// It reads only rows that are written in the usual way. What they say is checked as any other row's is.
import type { Disconnection } from '../../domain/run.js';
import { MARKET_SEGMENTS } from '../../domain/standing-data.js';
import { LF, type Window } from '../csv/records.js';

const IDS = '([A-Z0-9_-]{1,30}),([A-Z0-9]{4}),([A-Z0-9]{4}),([A-Z0-9_-]{2}),([A-Z0-9]{3}),([A-Z])';
const MWH = '(\\d{1,6})\\.(\\d{6})';
const COUNT = '(\\d{1,8})';
const USUAL_ROW = new RegExp(`^${[IDS, COUNT, MWH, MWH, COUNT, COUNT, COUNT].join()}\\r?\\n$`);
const LONGEST_USUAL_ROW = 160;

function usualRow(line: string): Disconnection | undefined {
  const cells = USUAL_ROW.exec(line);
  const marketSegment = MARKET_SEGMENTS.find((segment) => segment === cells?.[6]);
  if (!cells || !marketSegment) return undefined;
  return {
    eventId: cells[1] ?? '',
    supplierId: cells[2] ?? '',
    distributorId: cells[3] ?? '',
    gspGroupId: cells[4] ?? '',
    tariffId: cells[5] ?? '',
    marketSegment,
    period: Number(cells[7]),
    volumeWh: Number(cells[8]) * 1e6 + Number(cells[9]),
    lossesWh: Number(cells[10]) * 1e6 + Number(cells[11]),
    msidActuals: Number(cells[12]),
    msidEstimates: Number(cells[13]),
    msidDefaults: Number(cells[14]),
  };
}

/** For a file with commas, and with the manual's columns in the manual's order. */
export function takeUsualRows(window: Window, onRow: (row: Disconnection, line: number) => void): void {
  const { bytes, end } = window;
  for (;;) {
    const start = window.position;
    const stop = Math.min(end, start + LONGEST_USUAL_ROW);
    let next = start;
    while (next < stop && bytes[next++] !== LF);
    const row = usualRow(bytes.toString('latin1', start, next));
    if (!row) return;
    window.position = next;
    onRow(row, window.line++);
  }
}
