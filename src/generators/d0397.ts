import { largestOf } from '../domain/numbers/period-values.js';
import { printedClass, summedByClass } from '../domain/printed-volumes.js';
import { D0397_CHECKS } from '../flows/d0397/checks.js';
import { D0397, GSP, HDR, MCC, RDD, SET, SUP, TOT, ZPD } from '../flows/d0397/layout.js';
import { classKind, reportParameters, runIdentity } from './common-fields.js';
import { eachSupplier, type FlowGenerator } from './generator.js';

export const supplierHalfHourlyDemand: FlowGenerator<'D0397', typeof D0397> = {
  name: 'D0397',
  layouts: [D0397],
  checks: D0397_CHECKS,
  reads: 'unitSeries',
  addressees: eachSupplier,
  write(out, run, to) {
    const { details } = run;
    const supplier = run.supplier(to.recipient.id);
    out.record(ZPD, ...runIdentity(details), null);
    out.record(RDD, reportParameters(details, to));
    out.record(
      HDR,
      details.settlementDate,
      details.settlementCode,
      details.runDate,
      details.runNumber,
      details.runType,
    );
    out.record(SUP, supplier.id, supplier.name);
    for (const { group, units } of run.groupsOf(supplier.id)) {
      const classes = summedByClass(units);
      if (classes.length > 0) out.record(GSP, group.id, group.name);
      for (const series of classes) {
        const volumes = printedClass(series, out.volumePlacesOf(SET));
        out.record(MCC, series.ccc.id, series.ccc.scalingWeight, ...classKind(series.ccc));
        out.everyPeriod(SET, ...volumes.periods);
        out.record(TOT, ...volumes.daily, largestOf(series.msidCounts()));
      }
    }
  },
};
