import { D0398_CHECKS } from '../flows/d0398/checks.js';
import { D0398, GSP, HDR, IDS, MDS, RDD, SAA, SSR, SUT, ZPD } from '../flows/d0398/layout.js';
import { reportParameters, runIdentity } from './common-fields.js';
import { eachSupplier, type FlowGenerator } from './generator.js';

export const supplierSettlementHeader: FlowGenerator<'D0398', typeof D0398> = {
  name: 'D0398',
  layouts: [D0398],
  checks: D0398_CHECKS,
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
