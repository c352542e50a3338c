import { formatScaled, VOLUME_PLACES } from '../../domain/numbers/whole.js';
import type { DemandControlEvent, Disconnection, RunDetails } from '../../domain/run.js';
import { namePeriods, PERIOD_MS, settlementDay } from '../../domain/settlement-day.js';
import { LIMITS } from '../../resources/limits.js';
import { byId, groupBy } from '../../support/collections.js';
import { withCommas } from '../../support/wording.js';
import type { TableLayout } from '../csv/layout.js';
import { type Diagnostics, wholeFile } from '../diagnostics.js';
import { type Cell, placeOf, type ReadRow, rulesOf } from '../rows.js';
import { COUNT, PERIOD, VOLUME } from '../rules/numbers.js';
import { EVENT_ID, GSP_GROUP_ID, PARTICIPANT_ID, TARIFF_ID } from '../rules/text.js';
import type { Source } from '../source.js';
import { MARKET_SEGMENT } from '../standing/shapes.js';
import { takeUsualRows } from './disconnection-scanner.js';
import type { References } from './references.js';
import { readRunTable } from './row-context.js';

const VALUE_COLUMNS = /^(volume|losses|msid)_/;

const shape = (cell: Cell): Disconnection => ({
  eventId: cell('event_id', EVENT_ID),
  supplierId: cell('supplier_id', PARTICIPANT_ID),
  distributorId: cell('distributor_id', PARTICIPANT_ID),
  gspGroupId: cell('gsp_group_id', GSP_GROUP_ID),
  tariffId: cell('duos_tariff_id', TARIFF_ID),
  marketSegment: cell('market_segment', MARKET_SEGMENT),
  period: cell('period', PERIOD),
  volumeWh: cell('volume_mwh', VOLUME),
  lossesWh: cell('losses_mwh', VOLUME),
  msidActuals: cell('msid_actuals', COUNT),
  msidEstimates: cell('msid_estimates', COUNT),
  msidDefaults: cell('msid_defaults', COUNT),
});

const isUsual = ({ delimiter, columns }: TableLayout): boolean =>
  delimiter === ',' && columns.join() === [...rulesOf(shape).keys()].join();

export function readDisconnections(
  source: Source,
  details: RunDetails | undefined,
  references: References,
  diagnostics: Diagnostics,
  withFastPath = true,
): Disconnection[] {
  const events = details && byId(details.demandControlEvents);
  const lines = new Map<string, number | null>();
  const rows: Disconnection[] = [];
  let rowCount = 0;

  function check(read: ReadRow<Disconnection>): void {
    const { row } = read;
    rowCount++;
    if (events && row.eventId && !events.has(row.eventId)) {
      const message = `${row.eventId} is not among the demandControlEvents of run.json; add it there, or correct the row`;
      diagnostics.fault(placeOf(read, 'event_id'), 'unknown-reference', message);
    }
    references.suppliers.find(read, 'supplier_id', row.supplierId);
    references.distributors.find(read, 'distributor_id', row.distributorId);
    if (references.gspGroups.find(read, 'gsp_group_id', row.gspGroupId)) {
      references.isRunGroup(read, 'gsp_group_id', row.gspGroupId, row.gspGroupId);
    }
    references.hasPeriod(read);
    if (row.volumeWh < 0) {
      const message = `${formatScaled(row.volumeWh, VOLUME_PLACES)} is negative; a disconnected volume must be 0 or more`;
      diagnostics.fault(placeOf(read, 'volume_mwh'), 'negative-volume', message);
    }
    if (read.faulty.some((column) => !VALUE_COLUMNS.test(column))) return;
    const { eventId, supplierId, distributorId, gspGroupId, tariffId, marketSegment, period } = row;
    const key = [eventId, supplierId, distributorId, gspGroupId, tariffId, marketSegment, period].join(' ');
    if (lines.has(key)) {
      const message = `line ${lines.get(key)} also gives ${key}; keep one, or add them together`;
      diagnostics.fault(placeOf(read, 'period'), 'duplicate-row', message);
    } else lines.set(key, read.line);
    if (diagnostics.errorCount === 0) rows.push(row);
  }

  const checkUsual = (row: Disconnection, line: number): void => check({ row, file: source.name, line, faulty: [] });
  readRunTable(source, shape, references.run, diagnostics, check, {
    fastPath: (layout) =>
      withFastPath && isUsual(layout) ? { takeRows: (window) => takeUsualRows(window, checkUsual) } : undefined,
    shouldStop() {
      if (rowCount <= LIMITS.disconnectionRows) return false;
      const message = `the file is past the limit of ${withCommas(LIMITS.disconnectionRows)} disconnection rows for one run`;
      diagnostics.fault(wholeFile(source.name), 'limit-exceeded', message);
      return true;
    },
  });
  return rows;
}

function periodsTouched(event: DemandControlEvent, date: string): Set<number> {
  const touched = settlementDay(date).periods.filter(
    ({ start }) => start < event.end && Date.parse(start) + PERIOD_MS > Date.parse(event.start),
  );
  return new Set(touched.map(({ id }) => id));
}

export function warnOfEvents(details: RunDetails, rows: readonly Disconnection[], diagnostics: Diagnostics): void {
  const byEvent = groupBy(rows, (row) => row.eventId);
  for (const event of details.demandControlEvents) {
    if (!byEvent.has(event.id)) {
      const place = { file: 'run.json', line: null, column: 'demandControlEvents' };
      diagnostics.warn(place, 'event-without-rows', `event ${event.id} has no disconnection row, so it has no D0401`);
    }
    const touched = periodsTouched(event, details.settlementDate);
    const outside = (byEvent.get(event.id) ?? []).filter((row) => !touched.has(row.period));
    for (const [groupId, stray] of groupBy(outside, (row) => row.gspGroupId)) {
      const message = `GSP Group ${groupId} has rows in ${namePeriods(stray.map((row) => row.period))}, which event ${event.id} does not touch`;
      diagnostics.warn({ file: 'disconnections.csv', line: null, column: 'period' }, 'row-outside-event', message);
    }
  }
}
