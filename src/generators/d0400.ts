import { hasEnergy, printedClass, printedNet } from '../domain/printed-volumes.js';
import { D0400_CHECKS } from '../flows/d0400/checks.js';
import {
  BM1,
  BM2,
  D0400,
  GSP,
  HDR,
  MCC,
  RDT,
  SEZ,
  SUP,
  TLD,
  UNIT_DAILY,
  UNIT_PERIOD,
  ZPD,
} from '../flows/d0400/layout.js';
import { classKind, reportParameters, runDescription, runIdentity } from './common-fields.js';
import { eachSupplier, type FlowGenerator } from './generator.js';

export const supplierBmUnit: FlowGenerator<'D0400', typeof D0400> = {
  name: 'D0400',
  layouts: [D0400],
  checks: D0400_CHECKS,
  reads: 'unitSeries',
  addressees: eachSupplier,
  write(out, run, to) {
    const supplier = run.supplier(to.recipient.id);
    out.record(ZPD, ...runIdentity(run.details), null);
    out.record(RDT, run.details.userName, reportParameters(run.details, to));
    out.record(HDR, ...runDescription(run.details));
    out.record(SUP, supplier.id, supplier.name);
    for (const { group, units } of run.groupsOf(supplier.id)) {
      out.record(GSP, group.id, group.name);
      for (const unit of units) {
        out.record(BM1, unit.id, unit.isDefault);
        for (const series of unit.classes) {
          const volumes = printedClass(series, out.volumePlacesOf(SEZ));
          out.record(MCC, series.ccc.id, series.ccc.scalingWeight, ...classKind(series.ccc));
          out.everyPeriod(SEZ, ...volumes.periods);
          out.record(TLD, ...volumes.daily);
        }
      }
      for (const unit of units.filter(hasEnergy)) {
        const net = printedNet(unit.classes, run.day.periods.length, out.volumePlacesOf(UNIT_PERIOD));
        out.record(BM2, unit.id, unit.isDefault);
        out.everyPeriod(UNIT_PERIOD, ...net.periods);
        out.record(UNIT_DAILY, ...net.daily);
      }
    }
  },
};
