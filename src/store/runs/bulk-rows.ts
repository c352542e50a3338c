// The bulk tables' rows, written and read whole, in the order of their columns.

import type { PackedValues } from '../../domain/numbers/packed-values.js';
import type { Disconnection, Series } from '../../domain/run.js';
import { MARKET_SEGMENTS } from '../../domain/standing-data.js';
import { present } from '../../support/collections.js';
import { type CopyChunks, CopyReader, CopyWriter } from '../postgres/copy-format.js';

/** A row for each owner. */
export function encodeSeries(runNumber: number, byOwner: Iterable<readonly Series[]>): CopyChunks {
  const out = new CopyWriter();
  for (const own of byOwner) {
    if (!own[0]) continue;
    out.row(5).integer(runNumber, 4).id(own[0].ownerId);
    out.array('smallint', own, ({ cccId }) => out.integer(cccId, 2));
    out.array('bytea', own, ({ volumes }) => out.packed(volumes));
    out.array('bytea', own, ({ msidCounts }) => out.packed(msidCounts));
  }
  return out.end();
}

/** Each row's first field is its run's number, which is passed over. */
export function decodeRows<Row>(bytes: Uint8Array | undefined, read: (fields: CopyReader) => Row): Row[] {
  const rows: Row[] = [];
  const fields = bytes && new CopyReader(bytes);
  while (fields?.nextRow()) {
    fields.integer();
    rows.push(read(fields));
  }
  return rows;
}

export function decodeSeries(bytes: Uint8Array | undefined): Series<PackedValues>[][] {
  return decodeRows(bytes, (row) => {
    const [ownerId, cccIds] = [row.id(), row.array(() => row.integer())];
    const [volumes, msidCounts] = [row.array(() => row.packed()), row.array(() => row.packed())];
    return cccIds.map((cccId, i) => ({
      ownerId,
      cccId,
      volumes: present(volumes[i], 'a series'),
      msidCounts: present(msidCounts[i], 'a series'),
    }));
  });
}

export function encodeDisconnections(runNumber: number, rows: readonly Disconnection[]): CopyChunks {
  const out = new CopyWriter();
  for (const row of rows) {
    out.row(13).integer(runNumber, 4).id(row.eventId).id(row.supplierId).id(row.distributorId).id(row.gspGroupId);
    out.id(row.tariffId).id(row.marketSegment).integer(row.period, 2).integer(row.volumeWh, 8).integer(row.lossesWh, 8);
    out.integer(row.msidActuals, 4).integer(row.msidEstimates, 4).integer(row.msidDefaults, 4);
  }
  return out.end();
}

const asSegment = (code: string) =>
  present(
    MARKET_SEGMENTS.find((segment) => segment === code),
    'a market segment',
  );

export function decodeDisconnections(bytes: Uint8Array | undefined): Disconnection[] {
  return decodeRows(bytes, (row) => ({
    eventId: row.id(),
    supplierId: row.id(),
    distributorId: row.id(),
    gspGroupId: row.id(),
    tariffId: row.id(),
    marketSegment: asSegment(row.id()),
    period: row.integer(),
    volumeWh: row.integer(),
    lossesWh: row.integer(),
    msidActuals: row.integer(),
    msidEstimates: row.integer(),
    msidDefaults: row.integer(),
  }));
}
