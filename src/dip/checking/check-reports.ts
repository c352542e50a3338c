import { SEZ } from '../../flows/d0400/layout.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { listed } from '../../support/wording.js';
import { directionsIn } from '../directions.js';
import { faultAtPath, type OnFault } from '../faults.js';
import { type DipReport, pathOf } from '../report.js';
import { checkAgreement, checkClasses, classIdsOf, nameOf, type Source, shown } from './agreement.js';
import { checkCorrection } from './correction.js';
import { checkDays } from './days.js';
import { type ReportFault, withId } from './figures.js';
import { checkDeemedTake, checkUnitTotals } from './net-totals.js';

const isAllocated = ({ subject }: Source): boolean => subject.flow === 'REP-003' || subject.flow === 'REP-003A';

function checkGroup(reports: readonly DipReport[], flows: readonly Source[], fault: ReportFault): void {
  const directions = directionsIn([...flows, ...reports].flatMap(({ records }) => records));
  const withClasses = reports.filter(({ subject }) => subject.flow !== 'REP-004');
  for (const report of reports) checkDays(report, fault);
  for (const [index, report] of withClasses.entries()) {
    checkClasses(report, fault);
    checkCorrection(report, directions, fault);
    checkUnitTotals(report, directions, fault);
    for (const other of [...withClasses.slice(index + 1), ...flows]) checkAgreement(report, other, fault);
  }

  // The deemed take is of all the supplier's classes, so it is held only to a form that lacks none of those in sight.
  const everyClass = [...withClasses, ...flows].flatMap((source) => [...classIdsOf(source)]);
  for (const form of [reports.filter(isAllocated), ...flows.map((flow) => [flow])]) {
    const own = new Set(form.flatMap((source) => [...classIdsOf(source)]));
    if (form.length === 0 || !everyClass.every((id) => own.has(id))) continue;
    const classes = form.flatMap((source: Source) => withId(source, SEZ.id));
    for (const report of reports.filter(({ subject }) => subject.flow === 'REP-004'))
      checkDeemedTake(report, listed(form.map(nameOf)), classes, directions, fault);
  }
}

/** Checks one supplier's reports of one run: each by itself, against each other, and against its D0400 if that is given. */
export function checkReports(reports: readonly DipReport[], flows: readonly Source[], onFault: OnFault): void {
  const fault: ReportFault = ({ file }, record, message, name, index) =>
    onFault(
      name
        ? faultAtPath(file, pathOf(record, name, index), message, shown(record.columns[name], index))
        : faultAtPath(file, record.place, message),
    );
  const [first] = reports;
  for (const { file, path, executionDate } of reports) {
    // A real sender may make each report at its own time of day.
    if (first?.executionDate && executionDate && executionDate.slice(0, 10) !== first.executionDate.slice(0, 10))
      onFault(
        faultAtPath(
          file,
          `${path}.R007.settlementRunExecutionDate`,
          `${nameOf(first)} has ${first.executionDate}`,
          executionDate,
        ),
      );
  }
  const inOrder = sortedBy(reports, ({ subject }) => subject.flow);
  for (const [gspGroupId, own] of groupBy(inOrder, ({ subject }) => subject.gspGroupId)) {
    const inGroup = flows.map((flow) => ({
      ...flow,
      records: flow.records.filter(({ key }) => key[0] === gspGroupId),
    }));
    checkGroup(own, inGroup, fault);
  }
}
