import { createReadStream } from 'node:fs';
import path from 'node:path';
import { expanded } from '../../domain/calendar.js';
import type { RunName } from '../../domain/current-run.js';
import { currentRuns } from '../../domain/current-run.js';
import { KIB } from '../../support/bytes.js';
import { present, sortedBy } from '../../support/collections.js';
import type { Catalogue } from '../catalogue.js';
import { reportTestFile, testFilesAmongLive } from '../checking/facts.js';
import type { FlowHeader } from '../envelope.js';
import { readEmitting, requireLayout } from '../reading/reader.js';
import type { PlacedRecord } from '../reading/record.js';
import { FlowError, fieldText, reporter } from '../reading/record.js';

/** What a file's first records and its name say of it. */
export interface InboxFile extends RunName {
  readonly file: string;
  readonly header: FlowHeader;
  /** What all versions of it have in common. */
  readonly addressee: string;
  readonly version: number;
  readonly isWithdrawn: boolean;
}

/** Just the header, for a flow whose layout is not known. */
async function describe(file: string, catalogue: Catalogue): Promise<InboxFile | FlowHeader> {
  let header: FlowHeader | undefined;
  const batches = readEmitting<PlacedRecord | undefined>(
    file,
    createReadStream(file, { highWaterMark: KIB }),
    catalogue,
    (given, _editions, emit) => {
      header = given;
      emit(undefined);
      return { placed: emit };
    },
  );
  const first = await batches.next();
  await batches.return(undefined);
  const opened = present<FlowHeader>(header, 'the header');
  const field = (name: string): string =>
    (first.done ? [] : first.value).map((record) => fieldText(record, name)).find(Boolean) ?? '';
  if (!field('runNumber')) return opened;
  const name = path.basename(file);
  return {
    file,
    header: opened,
    runNumber: Number(field('runNumber')),
    settlementDate: expanded(field('settlementDate')),
    settlementCode: field('settlementCode'),
    addressee: [opened.flow, opened.recipient.role, opened.recipient.id, field('runNumber'), field('eventId')].join(
      ' ',
    ),
    version: Number(/_v(\d+)\./.exec(name)?.[1] ?? 1),
    isWithdrawn: name.endsWith('.withdrawn'),
  };
}

export interface Choice {
  readonly chosen: InboxFile[];
  /** With why, for each file of the flow that is not chosen. */
  readonly leftOut: { readonly file: string; readonly reason: string }[];
}

/** Of these files, the latest version of each that is of the flow and not withdrawn; and if asked, only of each date's current run. */
export async function chooseFiles(
  files: readonly string[],
  catalogue: Catalogue,
  flow: string,
  onlyCurrent: boolean,
): Promise<Choice> {
  const all: InboxFile[] = [];
  for (const file of files) {
    const found = await describe(file, catalogue);
    if ('header' in found) all.push(found);
    else if (found.flow === flow) requireLayout(file, found, []);
  }
  const [stray] = testFilesAmongLive(all);
  if (stray)
    reportTestFile(
      stray.header,
      reporter(stray.file, (fault) => {
        throw new FlowError(fault);
      }),
    );
  // A run is withdrawn whole, so one file that says so speaks for any copy that still has its name.
  const withdrawn = new Set(all.filter((each) => each.isWithdrawn).map((each) => each.runNumber));
  const standing = all.filter((each) => !withdrawn.has(each.runNumber));
  const latest = new Map(
    sortedBy(
      standing,
      (each) => each.header.fileId.padStart(10),
      (each) => each.version,
    ).map((each) => [each.addressee, each]),
  );
  // Every flow's files tell which runs there are: the current run may have no file of this flow.
  const current = currentRuns(standing);
  const reasonAgainst = (each: InboxFile): string | undefined => {
    if (withdrawn.has(each.runNumber)) return 'withdrawn';
    if (latest.get(each.addressee) !== each) return 'superseded';
    return onlyCurrent && current.get(each.settlementDate)?.runNumber !== each.runNumber
      ? "not of its date's current run"
      : undefined;
  };
  const ofFlow = sortedBy(
    all.filter(({ header }) => header.flow === flow),
    (each) => each.settlementDate,
    (each) => each.runNumber,
    (each) => each.addressee,
  );
  return {
    chosen: ofFlow.filter((each) => !reasonAgainst(each)),
    leftOut: ofFlow
      .flatMap((each) => ({ file: each.file, reason: reasonAgainst(each) ?? '' }))
      .filter(({ reason }) => reason),
  };
}
