import { checkReports } from '../dip/checking/check-reports.js';
import type { DipReport } from '../dip/report.js';
import type { FaultList } from '../flows/checking/check-file.js';
import type { FlowFault } from '../flows/reading/record.js';
import { groupBy } from '../support/collections.js';
import { orFault } from './faults.js';
import { supplierRunOf } from './finding/choose.js';
import { DocumentReader } from './finding/document-reader.js';
import type { Document } from './finding/documents.js';

interface FoundInFile {
  records: number;
  readonly faults: FaultList<FlowFault>;
}

/**
 * It reads every report, and checks those that are `comparable` against each other and against any of `d0400s` that is
 * of their run. It adds what it finds to what `foundIn` gives for a file's name.
 */
export async function checkReportDocuments(
  reports: readonly Document[],
  comparable: ReadonlySet<Document>,
  d0400s: readonly Document[],
  foundIn: (name: string) => FoundInFile,
): Promise<void> {
  const onFault = (fault: FlowFault): void => foundIn(fault.file).faults.add(fault);
  const [reader, unreadable] = [new DocumentReader(), new Set<Document['file']>()];
  const d0400sByRun = groupBy(d0400s, supplierRunOf);
  try {
    for (const [supplierRun, documents] of groupBy(reports, supplierRunOf)) {
      const together: DipReport[] = [];
      for (const document of documents) {
        const read = unreadable.has(document.file) ? undefined : await orFault(reader.readReport(document), onFault);
        if (!read) {
          unreadable.add(document.file);
          continue;
        }
        for (const flaw of read.flaws) onFault(flaw);
        foundIn(document.file.name).records += read.report.records.reduce(
          (sum, { periods }) => sum + (periods?.length ?? 1),
          0,
        );
        if (comparable.has(document)) together.push(read.report);
      }
      const [d0400] = d0400sByRun.get(supplierRun) ?? [];
      const flow = d0400 && (await orFault(reader.read(d0400), onFault));
      checkReports(
        together,
        flow ? [{ file: d0400.file.name, subject: d0400.subject, records: flow.own }] : [],
        onFault,
      );
    }
  } finally {
    await reader.close();
  }
}
