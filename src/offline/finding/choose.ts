// Which documents count: not the withdrawn or the superseded, and each only once.

import { createHash } from 'node:crypto';
import { digestOf } from '../../dip/reading/read-reports.js';
import type { RunName } from '../../domain/current-run.js';
import { reportTestFile, testFilesAmongLive } from '../../flows/checking/facts.js';
import { linesOf } from '../../flows/reading/lines.js';
import { type FlowFault, faultAt, reporter } from '../../flows/reading/record.js';
import { groupBy } from '../../support/collections.js';
import { counted } from '../../support/wording.js';
import { orFault, throwFault } from '../faults.js';
import { DocumentReader } from './document-reader.js';
import { type Document, isReport } from './documents.js';

export const runKey = ({ settlementDate, settlementCode, runNumber }: RunName): string =>
  `${settlementDate} ${settlementCode} ${runNumber}`;

export const supplierRunOf = ({ subject }: Document): string => `${subject.recipient.id} ${runKey(subject)}`;

/** All the issues of one document have the same. */
const identityOf = ({ subject }: Document): string =>
  [
    subject.flow,
    subject.recipient.role,
    subject.recipient.id,
    runKey(subject),
    subject.eventId,
    subject.gspGroupId,
  ].join();

/** It is the same in either envelope, and with any line ends. */
async function bodyDigest({ file }: Document): Promise<string> {
  const hash = createHash('sha256');
  let isUserFile: boolean | undefined;
  for await (const { bytes } of linesOf(file.bytes())) {
    let text = bytes.toString('latin1').replace(/\r\n?/g, '\n');
    if (isUserFile === undefined) [isUserFile, text] = [text.startsWith('ZHV'), text.slice(text.indexOf('\n') + 1)];
    text = text.replace(/^(ZPT\|.*\n?|\n)/gm, '');
    hash.update(isUserFile ? text.replaceAll('|\n', '\n') : text, 'latin1');
  }
  return hash.digest('hex');
}

/** A document that cannot be read gets none, and so is not taken for a copy. */
async function digestsOf(documents: readonly Document[]): Promise<Map<Document, string | undefined>> {
  const [digests, reader] = [new Map<Document, string | undefined>(), new DocumentReader()];
  for (const each of documents) {
    const digest = isReport(each) ? reader.readReport(each).then(({ report }) => digestOf(report)) : bodyDigest(each);
    digests.set(each, await orFault(digest, () => {}));
  }
  await reader.close();
  return digests;
}

/** Two documents that claim to be the same, and are not. The fault names both. */
export interface Rivals {
  readonly documents: readonly [Document, Document];
  readonly fault: FlowFault;
}

/** It gives the first of each set of documents that claim to be the same, and any of the others that differs from it. */
export async function withoutCopies(
  documents: readonly Document[],
): Promise<{ distinct: Document[]; rivals: Rivals[] }> {
  const [distinct, rivals]: [Document[], Rivals[]] = [[], []];
  const claimOf = (document: Document): string => `${identityOf(document)} ${document.reissue}`;
  const byClaim = groupBy(documents, claimOf);
  const digests = await digestsOf(documents.filter((each) => byClaim.get(claimOf(each))?.length !== 1));
  for (const [first, ...others] of byClaim.values()) {
    if (!first) continue;
    distinct.push(first);
    for (const other of others) {
      if (digests.get(other) !== undefined && digests.get(other) === digests.get(first)) continue;
      const { flow, recipient, runNumber, gspGroupId } = first.subject;
      const party = gspGroupId ? `${recipient.id} in ${gspGroupId}` : recipient.id;
      const message = `it and ${first.file.name} both claim to be the ${flow} of run ${runNumber} for ${party}, but they differ; keep only the right one`;
      rivals.push({ documents: [first, other], fault: faultAt(other.file.name, null, message) });
    }
  }
  return { distinct, rivals };
}

/** A run is withdrawn whole, so one file that says so speaks for any copy that still has its name. */
export function notWithdrawn(documents: readonly Document[]): Document[] {
  const withdrawn = new Set(documents.filter(({ file }) => file.isWithdrawn).map(({ subject }) => runKey(subject)));
  return documents.filter(({ subject }) => !withdrawn.has(runKey(subject)));
}

export function notSuperseded(documents: readonly Document[]): Document[] {
  const issues = groupBy(documents, identityOf);
  return documents.filter((each) => issues.get(identityOf(each))?.every(({ reissue }) => reissue <= each.reissue));
}

/** It narrows a list of documents step by step, and says how many each step leaves out. */
export class Selection {
  constructor(
    public documents: readonly Document[],
    private readonly onNote: (note: string) => void,
  ) {}

  keep(kept: readonly Document[], reasonForRest: string): void {
    const isKept = new Set(kept);
    const rest = new Set(this.documents.filter((each) => !isKept.has(each)).map(({ file }) => file));
    if (rest.size > 0) this.onNote(`Left out as ${reasonForRest}: ${counted(rest.size, 'file')}.`);
    this.documents = this.documents.filter((each) => isKept.has(each));
  }

  /** `all` may have documents of other flows, which tell of a withdrawal too. */
  keepStanding(all: readonly Document[]): void {
    this.keep(notWithdrawn(all), 'withdrawn');
    this.keep(notSuperseded(this.documents), 'superseded');
  }

  async keepDistinct(onRivals: (rivals: Rivals) => void = ({ fault }) => throwFault(fault)): Promise<void> {
    const { distinct, rivals } = await withoutCopies(this.documents);
    for (const each of rivals) onRivals(each);
    this.keep([...distinct, ...rivals.map(({ documents }) => documents[1])], 'a copy of another');
  }
}

export function requireNoTestAmongLive(
  documents: readonly Document[],
  onFault: (fault: FlowFault) => void = throwFault,
): void {
  const [stray] = testFilesAmongLive(documents);
  if (stray) reportTestFile(stray.header, reporter(stray.file.name, onFault));
}
