import { asReadFile, type CheckedFile, deliveryChecksOf, FaultList } from '../flows/checking/check-file.js';
import type { Outcome, ReadFile } from '../flows/checking/checks.js';
import { reportTestFile, testFilesAmongLive } from '../flows/checking/facts.js';
import { FileChecker } from '../flows/checking/shared-body.js';
import { D0400 } from '../flows/d0400/layout.js';
import type { FlowHeader } from '../flows/envelope.js';
import { type FlowFault, type Report, reporter } from '../flows/reading/record.js';
import { groupBy, present, sortedBy } from '../support/collections.js';
import { checkReportDocuments } from './check-reports.js';
import { orFault } from './faults.js';
import { notSuperseded, withoutCopies } from './finding/choose.js';
import { type Document, describeFlow, isReport, reportDocuments } from './finding/documents.js';
import type { FoundFile } from './finding/find-files.js';

export interface FileReport {
  readonly file: string;
  /** It is undefined for a JSON report, and for a file that has none. */
  readonly header: FlowHeader | undefined;
  readonly records: number;
  /** It is false if the flow is not known, so that only its envelope was checked. */
  readonly known: boolean;
  /** A file of a version that is not known was checked as this one. */
  readonly checkedAsVersion?: string;
  /** It is false if a record did not fit the flow's layout. Such a file is not held against the others. */
  readonly fitsLayout: boolean;
  /** These are the first 100. */
  readonly faults: readonly FlowFault[];
  readonly faultCount: number;
}

export interface CheckReport {
  readonly ok: boolean;
  /** A file with a fault of its own comes before one that only disagrees with another. */
  readonly files: readonly FileReport[];
}

/** What is known of one file while the check goes on. */
interface Finding extends Omit<FileReport, 'faults' | 'faultCount' | 'records'> {
  readonly faults: FaultList<FlowFault>;
  records: number;
  /** The file was at fault before it was held against any other. */
  readonly isFaultyAlone: boolean;
}

interface DescribedFlow {
  readonly file: FoundFile;
  readonly document: Document | undefined;
}

/** One sender's files of one run for one recipient are a delivery. A file that names no run stands alone. */
function deliveryOf({ file, document }: DescribedFlow): string | FoundFile {
  if (!document) return file;
  const { recipient, runNumber } = document.subject;
  return [document.header?.sender.id, recipient.role, recipient.id, runNumber].join();
}

async function checkAlone(file: FoundFile, checker: FileChecker): Promise<CheckedFile> {
  const faults = new FaultList<FlowFault>();
  const checked = await orFault(checker.check(file.name, file.bytes(), file.catalogue), faults.add);
  const nothingRead = { header: undefined, layout: undefined, figures: undefined, records: 0, fitsLayout: true };
  return checked ?? { file: file.name, faults, ...nothingRead };
}

function checkTogether(files: readonly CheckedFile[], { catalogue }: FoundFile): void {
  const reports = new Map<ReadFile, Report>();
  for (const each of files) {
    const read = asReadFile(each);
    if (read) reports.set(read, reporter(each.file, each.faults.add));
  }
  const outcome: Outcome = { compared: 0, in: (file) => present(file && reports.get(file), 'the file at fault') };
  for (const { check } of deliveryChecksOf(catalogue)) check([...reports.keys()], outcome);
}

function findingOf({ file, header, layout, records, fitsLayout, faults }: CheckedFile): Finding {
  const triedVersion = layout && layout.version !== header?.version ? { checkedAsVersion: layout.version } : {};
  const isFaultyAlone = faults.count > 0;
  return { file, header, records, known: layout !== undefined, ...triedVersion, fitsLayout, faults, isFaultyAlone };
}

function conclude(findings: readonly Finding[]): CheckReport {
  for (const { file, header, faults } of testFilesAmongLive(findings))
    reportTestFile(header, reporter(file, faults.addFirst));
  const causesFirst = sortedBy(
    findings,
    ({ fitsLayout }) => Number(fitsLayout),
    ({ isFaultyAlone }) => Number(!isFaultyAlone),
  );
  return {
    ok: findings.every(({ faults }) => faults.count === 0),
    files: causesFirst.map(({ faults, isFaultyAlone: _, ...rest }) => ({
      ...rest,
      faults: faults.listed,
      faultCount: faults.count,
    })),
  };
}

async function checkFlowFiles(
  flows: readonly DescribedFlow[],
  inDispute: ReadonlySet<Document | undefined>,
): Promise<Map<FoundFile, Finding>> {
  const checker = new FileChecker();
  const findings = new Map<FoundFile, Finding>();
  for (const delivery of groupBy(flows, deliveryOf).values()) {
    const comparable: CheckedFile[] = [];
    for (const { file, document } of delivery) {
      const checked = await checkAlone(file, checker);
      findings.set(file, findingOf(checked));
      // What such a file seems to say would only put the blame on sound ones.
      if (checked.fitsLayout && !inDispute.has(document)) comparable.push(checked);
    }
    checkTogether(comparable, present(delivery[0], 'a file').file);
  }
  return findings;
}

/** It checks each file alone, and then one recipient's files of one run against each other. */
export async function checkFiles(found: readonly FoundFile[]): Promise<CheckReport> {
  const [flows, reports]: [DescribedFlow[], Document[]] = [[], []];
  const jsonFindings = new Map<FoundFile, Finding>();
  for (const file of found.filter(({ isWithdrawn, isNamed }) => isNamed || !isWithdrawn)) {
    if (file.kind === 'json') {
      const faults = new FaultList<FlowFault>();
      reports.push(...((await orFault(reportDocuments(file), faults.add)) ?? []));
      const isFaultyAlone = faults.count > 0;
      jsonFindings.set(file, {
        file: file.name,
        header: undefined,
        records: 0,
        known: true,
        fitsLayout: true,
        faults,
        isFaultyAlone,
      });
    } else flows.push({ file, document: (await describeFlow(file)).document });
  }
  const { distinct, rivals } = await withoutCopies([...flows.flatMap(({ document }) => document ?? []), ...reports]);
  const inDispute = new Set(rivals.flatMap(({ documents }) => documents));
  const findings = new Map([...(await checkFlowFiles(flows, inDispute)), ...jsonFindings]);

  const latest = notSuperseded(distinct).filter((each) => !inDispute.has(each));
  const soundD0400s = latest.filter(
    ({ file, subject }) => subject.flow === D0400.flow && !findings.get(file)?.isFaultyAlone,
  );
  const byName = new Map([...findings.values()].map((finding) => [finding.file, finding]));
  await checkReportDocuments(reports, new Set(latest.filter(isReport)), soundD0400s, (name) =>
    present(byName.get(name), name),
  );
  for (const { documents, fault } of rivals) findings.get(documents[1].file)?.faults.add(fault);
  return conclude([...findings.values()]);
}
