import { GSP, HDR, IDS, MDS, RDD, SAA, SSR, SUT, ZPD } from '../flows/layouts/d0398.js';
import { reportParameters, runIdentity } from './common-fields.js';
import { eachSupplier, type FlowGenerator } from './generator.js';

export const supplierSettlementHeader: FlowGenerator = {
  reads: null,
  addressees: eachSupplier,
  write(out, run, to) {
    const { details } = run;
    const { mds, saa } = details;
    const supplier = run.supplier(to.recipient.id);
    out.record(ZPD, ...runIdentity(details), null);
    out.record(RDD, reportParameters(details, to));
    out.record(HDR, details.settlementDate, details.settlementCode, details.settlementCodeDescription);
    out.record(SUT, supplier.id, supplier.name, supplier.bscPartyId);
    out.record(MDS, mds.runNumber, mds.runDate);
    out.record(SSR, details.runNumber, details.runDate, details.runType, details.status, details.statusDescription);
    for (const group of run.gspGroups) out.record(GSP, group.id, group.name);
    for (const participant of [...new Set(details.systemParticipants)].sort()) out.record(IDS, participant);
    out.record(SAA, saa.runNumber, saa.settlementDate, saa.runTypeId, saa.cdcsExtractNumber);
  },
};
