import { ROLES } from '../domain/addressee.js';
import { printedTariff } from '../domain/printed-disconnections.js';
import type { Disconnection } from '../domain/run.js';
import { partyOf, type RunVolumes } from '../domain/run-volumes.js';
import { D0401_CHECKS } from '../flows/d0401/checks.js';
import * as D0401 from '../flows/d0401/layout.js';
import type { Records } from '../flows/writing/writer.js';
import { ascendingGroups, groupBy, present } from '../support/collections.js';
import { reportParameters, runDescription, runIdentity } from './common-fields.js';
import type { FlowGenerator } from './generator.js';

type Rows = readonly Disconnection[];

export const aggregatedDisconnectedDuos: FlowGenerator<
  'D0401',
  typeof D0401.D0401_TO_SUPPLIER | typeof D0401.D0401_TO_DISTRIBUTOR
> = {
  name: 'D0401',
  layouts: [D0401.D0401_TO_SUPPLIER, D0401.D0401_TO_DISTRIBUTOR],
  checks: D0401_CHECKS,
  reads: 'disconnections',
  addressees: (_outline, disconnections) =>
    [...groupBy(disconnections, (row) => row.eventId)].flatMap(([eventId, rows]) =>
      ROLES.flatMap((role) =>
        [...new Set(rows.map((row) => partyOf(row, role)))].map((id) => ({ recipient: { role, id }, eventId })),
      ),
    ),
  write(out, run, to) {
    const { role, id } = to.recipient;
    const event = present(
      run.details.demandControlEvents.find((each) => each.id === to.eventId),
      `event ${to.eventId}`,
    );
    const rows = run.disconnectionsOf(to.recipient, event.id);
    out.record(D0401.RUN, ...runIdentity(run.details));
    out.record(D0401.PARAMETERS, run.details.userName, reportParameters(run.details, to));
    out.record(D0401.EVENT, event.id, event.start, event.end);
    out.record(D0401.REPORT, ...runDescription(run.details));
    if (role === 'X') writeToSupplier(out, run, id, rows);
    else writeToDistributor(out, run, id, rows);
  },
};

function writeToSupplier(out: Records, run: RunVolumes, id: string, rows: Rows): void {
  const supplier = run.supplier(id);
  out.record(D0401.SUPPLIER, supplier.id, supplier.name, supplier.bscPartyId);
  for (const [distributorId, itsRows] of ascendingGroups(rows, (row) => row.distributorId)) {
    out.record(D0401.ITS_DISTRIBUTOR, distributorId, run.distributor(distributorId).name);
    writeVolumes(out, run, D0401.SUPPLIER_SIDE, itsRows);
  }
  writeFactors(out, run, D0401.SUPPLIER_SIDE, rows);
}

function writeToDistributor(out: Records, run: RunVolumes, id: string, rows: Rows): void {
  out.record(D0401.DISTRIBUTOR, id, run.distributor(id).name);
  for (const [supplierId, itsRows] of ascendingGroups(rows, (row) => row.supplierId)) {
    const supplier = run.supplier(supplierId);
    out.record(D0401.ITS_SUPPLIER, supplier.id, supplier.name, supplier.bscPartyId);
    writeVolumes(out, run, D0401.DISTRIBUTOR_SIDE, itsRows);
  }
  writeFactors(out, run, D0401.DISTRIBUTOR_SIDE, rows);
}

function writeVolumes(out: Records, run: RunVolumes, side: D0401.PartyGroups, rows: Rows): void {
  for (const [groupId, groupRows] of ascendingGroups(rows, (row) => row.gspGroupId)) {
    out.record(side.gspGroup, groupId, run.gspGroup(groupId).name);
    for (const [tariffId, tariffRows] of ascendingGroups(groupRows, (row) => row.tariffId)) {
      const tariff = printedTariff(tariffRows, out.volumePlacesOf(side.period));
      out.record(side.tariff, tariffId);
      for (const each of tariff.periods) out.record(side.period, each.period, ...each.msidCounts, ...each.volumes);
      out.record(side.daily, ...tariff.daily);
    }
  }
}

function writeFactors(out: Records, run: RunVolumes, side: D0401.PartyGroups, rows: Rows): void {
  const groupIds = new Set(rows.map((row) => row.gspGroupId));
  for (const group of run.gspGroups.filter(({ id }) => groupIds.has(id))) {
    for (const [index, { importFactor, exportFactor }] of group.corrections.entries()) {
      out.record(side.factors, group.id, group.name, index + 1, importFactor, exportFactor);
    }
  }
}
