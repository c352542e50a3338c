import { printedClass } from '../domain/printed-volumes.js';
import { D0399_CHECKS } from '../flows/d0399/checks.js';
import { D0399, GSP, HDR, MCC, RDT, SPX, SUP, ZPD } from '../flows/d0399/layout.js';
import { classKind, reportParameters, runDescription, runIdentity } from './common-fields.js';
import { eachSupplier, type FlowGenerator } from './generator.js';

export const gspGroupConsumptionTotals: FlowGenerator<'D0399', typeof D0399> = {
  name: 'D0399',
  layouts: [D0399],
  checks: D0399_CHECKS,
  reads: 'classTotals',
  addressees: eachSupplier,
  write(out, run, to) {
    const supplier = run.supplier(to.recipient.id);
    out.record(ZPD, ...runIdentity(run.details), null);
    out.record(RDT, reportParameters(run.details, to));
    out.record(HDR, ...runDescription(run.details));
    out.record(SUP, supplier.id, supplier.name);
    out.sameForAll(() => {
      for (const group of run.gspGroups) {
        out.record(GSP, group.id, group.name);
        for (const series of run.classTotalsOf(group)) {
          const { ccc } = series;
          out.record(MCC, ccc.id, ccc.scalingWeight, ccc.qualityIndicatorSet, ...classKind(ccc));
          out.everyPeriod(SPX, ...printedClass(series, out.volumePlacesOf(SPX)).periods, series.msidCounts());
        }
      }
    });
  },
};
