// An invented market of any size, for the demonstration, the tests and the benchmark. The same request gives the same bytes.

import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { daysAfter, daysBetween, type IsoDate, isoInstant } from '../../src/domain/calendar.js';
import { stageOf } from '../../src/domain/current-run.js';
import { formatScaled, VOLUME_PLACES } from '../../src/domain/numbers/whole.js';
import { settlementDay } from '../../src/domain/settlement-day.js';
import { isWorkingDay } from '../../src/domain/working-days.js';
import { getOrAdd, present } from '../../src/support/collections.js';
import {
  CLASSES,
  type InventedClass,
  type InventedUnit,
  type MarketSize,
  SMALL_MARKET,
  standingFiles,
  unitsOf,
} from './standing.js';

export interface Reading {
  readonly unit: InventedUnit;
  readonly ccc: InventedClass;
  readonly period: number;
  readonly wattHours: number;
  readonly msids: number;
}

export interface RunRequest {
  readonly settlementDate: IsoDate;
  readonly runNumber: number;
  readonly settlementCode?: string;
  readonly size?: MarketSize;
  /** Supplied factors, in place of takes. */
  readonly withFactors?: boolean;
  /** Spoils the volumes, and leaves the takes as they were. Undefined leaves the row out. */
  alter?(reading: Reading): Partial<Reading> | undefined;
}

const EVENT = 'DCE00001';
/** In each hour, as a percentage of the peak. */
const IMPORT = [58, 53, 50, 49, 50, 56, 69, 83, 88, 86, 84, 83, 82, 81, 82, 87, 96, 100, 97, 92, 85, 77, 69, 62, 58];
const EXPORT = [30, 30, 30, 30, 30, 31, 34, 42, 56, 74, 90, 99, 100, 94, 80, 62, 46, 36, 32, 30, 30, 30, 30, 30, 30];

/** From -1 to 1. */
function noise(a: number, b: number, c = 0): number {
  let mixed = Math.imul(a + 1, 0x9e3779b1) ^ Math.imul(b + 1, 0x85ebca6b) ^ Math.imul(c + 1, 0xc2b2ae35);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
  return (mixed ^ (mixed >>> 13)) / 2 ** 31;
}

const mwh = (wattHours: number): string => formatScaled(Math.round(wattHours), VOLUME_PLACES);

function* readingsOf(
  unit: InventedUnit,
  { settlementDate, settlementCode = 'SF', size = SMALL_MARKET }: RunRequest,
): Generator<Reading> {
  const day = daysBetween('2000-01-01', settlementDate);
  const level = (isWorkingDay(settlementDate) ? 1 : 0.88) * (1 + 0.03 * noise(day, 0));
  const halfHours = settlementDay(settlementDate).periods.map(
    ({ label }) => 2 * Number(label.slice(0, 2)) + (label[3] === '3' ? 1 : 0),
  );
  for (let i = 0; i < size.classesPerUnit; i++) {
    const ccc = present(CLASSES[(4 * (unit.place % size.classVariety) + i) % CLASSES.length], 'a class');
    const series = unit.place * 1000 + ccc.id;
    const usual = (unit.peakWattHours / size.classesPerUnit) * ccc.share * (1 + 0.4 * noise(series, -1));
    const reread = 1 + 0.02 * noise(series, day, 100 + stageOf(settlementCode));
    const hours = ccc.isImport ? IMPORT : EXPORT;
    for (const [index, halfHour] of halfHours.entries()) {
      const shape = ((hours[(halfHour - 1) >> 1] ?? 0) + (hours[halfHour >> 1] ?? 0)) / 200;
      const wattHours = Math.round(usual * level * shape * reread * (1 + 0.04 * noise(series, day, index)));
      yield { unit, ccc, period: index + 1, wattHours, msids: Math.ceil(usual / 300) };
    }
  }
}

function disconnections(units: readonly InventedUnit[], tariffs: number): string {
  const rows = units.flatMap(({ place, supplier, gspGroup, isDefault }) =>
    Array.from(
      { length: isDefault ? 3 * tariffs : 0 },
      (_, i) =>
        `${EVENT},${supplier},WIR${gspGroup[1]},${gspGroup},T${Math.floor(i / 3)},S,${34 + (i % 3)},${mwh(50_000 * (1.1 + noise(place, i)))},0.003,210,14,6\n`,
    ),
  );
  return `event_id,supplier_id,distributor_id,gsp_group_id,duos_tariff_id,market_segment,period,volume_mwh,losses_mwh,msid_actuals,msid_estimates,msid_defaults\n${rows.join('')}`;
}

/** A file may come in several pieces. */
function* piecesOf(request: RunRequest): Generator<[name: string, text: string]> {
  const { settlementDate, runNumber, settlementCode = 'SF', size = SMALL_MARKET, withFactors, alter } = request;
  yield* Object.entries(standingFiles(size));
  const units = unitsOf(size).filter(({ peakWattHours }) => peakWattHours > 0);
  const net = new Map<string, number[]>();
  let volumeRows = 0;
  yield ['volumes.csv', 'bm_unit_id,ccc_id,period,volume_mwh,msid_count\n'];
  for (const unit of units) {
    const [ofGroup, lines]: [number[], string[]] = [getOrAdd(net, unit.gspGroup, () => []), []];
    for (const reading of readingsOf(unit, request)) {
      ofGroup[reading.period - 1] =
        (ofGroup[reading.period - 1] ?? 0) + (reading.ccc.isImport ? 1 : -1) * reading.wattHours;
      const change = alter ? alter(reading) : reading;
      if (!change) continue;
      const {
        ccc = reading.ccc,
        period = reading.period,
        wattHours = reading.wattHours,
        msids = reading.msids,
      } = change;
      lines.push(`${unit.id},${ccc.id},${period},${mwh(wattHours)},${msids}\n`);
    }
    volumeRows += lines.length;
    yield ['volumes.csv', lines.join('')];
  }
  const corrections = [...net].flatMap(([group, day], g) =>
    day.map((volume, i) => {
      const unread = Math.round(12_000 + 25_000 * Math.sin(g + i / 9));
      const factors = [1e6 + unread, 1e6 - unread].map(mwh);
      return `${group},${i + 1},${withFactors ? factors.join() : mwh(volume * (1 + unread / 1e6))}\n`;
    }),
  );
  yield withFactors
    ? ['factors.csv', `gsp_group_id,period,import_factor,export_factor\n${corrections.join('')}`]
    : ['takes.csv', `gsp_group_id,period,take_mwh\n${corrections.join('')}`];
  if (size.tariffs > 0) yield ['disconnections.csv', disconnections(units, size.tariffs)];
  const runDate = daysAfter(settlementDate, 22);
  const eventAt = (minutes: number): string =>
    isoInstant(
      new Date(Date.parse(present(settlementDay(settlementDate).periods[33], 'a period').start) + minutes * 60_000),
    );
  const details = {
    settlementDate,
    settlementCode,
    runNumber,
    runDate,
    status: 'C',
    statusDescription: 'Completed',
    mds: { runNumber: 877, runDate },
    saa: { runNumber: 2, settlementDate, runTypeId: 'F', cdcsExtractNumber: 3 },
    volumeRows,
    demandControlEvents: size.tariffs > 0 ? [{ id: EVENT, start: eventAt(24), end: eventAt(70) }] : [],
  };
  yield ['run.json', JSON.stringify(details, null, 2)];
}

export function inventedRun(request: RunRequest): Record<string, string> {
  const files: Record<string, string> = {};
  for (const [name, text] of piecesOf(request)) files[name] = (files[name] ?? '') + text;
  return files;
}

export function writeInventedRun(folder: string, request: RunRequest): string {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of piecesOf(request)) appendFileSync(path.join(folder, name), text);
  return folder;
}
