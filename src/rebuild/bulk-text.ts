// A stored run's volumes and disconnections, as the rows of a bundle. These run in a thread.

import { formatScaled, VOLUME_PLACES, type Whole } from '../domain/numbers/whole.js';
import type { RunOutline } from '../domain/run.js';
import type { ClassVolumes } from '../domain/run-volumes.js';
import type { BmUnit } from '../domain/standing-data.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { threadConnections } from '../store/postgres/thread-connections.js';
import { loadVolumes, readBulk } from '../store/runs/bulk.js';
import { decodeDisconnections } from '../store/runs/bulk-rows.js';
import { csvLine, guarded } from '../support/csv-text.js';

export const VOLUME_HEADINGS = csvLine(['bm_unit_id', 'ccc_id', 'period', 'volume_mwh', 'msid_count']);

const DISCONNECTION_HEADINGS = csvLine([
  ...['event_id', 'supplier_id', 'distributor_id', 'gsp_group_id', 'duos_tariff_id', 'market_segment', 'period'],
  ...['volume_mwh', 'losses_mwh', 'msid_actuals', 'msid_estimates', 'msid_defaults'],
]);

const mwh = (wattHours: Whole): string => formatScaled(wattHours, VOLUME_PLACES);

export interface VolumeOrder {
  readonly database: DatabaseAddress;
  readonly outline: RunOutline;
  readonly bmUnits: readonly BmUnit[];
  /** The GSP Groups that have a row for every period already. */
  readonly coveredGroupIds: ReadonlySet<string>;
}

export interface VolumeText extends Pick<VolumeOrder, 'coveredGroupIds'> {
  readonly text: string;
  readonly rowCount: number;
}

function linesOf(unit: BmUnit, { ccc, volumes, msidCounts }: ClassVolumes, keepsZeros: boolean): string[] {
  const [counts, ids] = [msidCounts(), `${guarded(unit.id)},${ccc.id}`];
  return volumes.flatMap((volume, index) =>
    keepsZeros || index === 0 || volume || counts[index]
      ? `${ids},${index + 1},${mwh(volume)},${counts[index]}\r\n`
      : [],
  );
}

/**
 * A row of zeros is stored as an absent one is, and is left out, so that a sparse run stays within the limit on rows. But a
 * class keeps its first row, or the flows would not list it; and a GSP Group's first class keeps all, since the check
 * wants a row in every period.
 */
export async function volumeText({ database, outline, bmUnits, ...order }: VolumeOrder): Promise<VolumeText> {
  const run = await loadVolumes(threadConnections(database), outline, bmUnits, ['unitSeries']);
  const coveredGroupIds = new Set(order.coveredGroupIds);
  const texts: string[] = [];
  let rowCount = 0;
  for (const unit of bmUnits) {
    for (const series of run.classesOf(unit)) {
      const lines = linesOf(unit, series, !coveredGroupIds.has(unit.gspGroupId));
      coveredGroupIds.add(unit.gspGroupId);
      texts.push(lines.join(''));
      rowCount += lines.length;
    }
  }
  return { text: texts.join(''), rowCount, coveredGroupIds };
}

/** The whole table. It is undefined if the run has no rows in it. */
export async function disconnectionText({
  database,
  runNumber,
}: {
  database: DatabaseAddress;
  runNumber: number;
}): Promise<Uint8Array | undefined> {
  const stored = await readBulk(threadConnections(database), runNumber, 'disconnections', [], { isOrdered: true });
  const lines = stored.flatMap(decodeDisconnections).map((row) => {
    const ids = [row.eventId, row.supplierId, row.distributorId, row.gspGroupId, row.tariffId, row.marketSegment];
    const counts = [row.msidActuals, row.msidEstimates, row.msidDefaults].map(String);
    return csvLine([...ids.map(guarded), String(row.period), mwh(row.volumeWh), mwh(row.lossesWh), ...counts]);
  });
  return lines.length > 0 ? new TextEncoder().encode(DISCONNECTION_HEADINGS + lines.join('')) : undefined;
}
