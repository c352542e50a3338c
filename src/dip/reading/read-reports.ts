import { createHash } from 'node:crypto';
import { isIsoDate } from '../../domain/calendar.js';
import { LAST_RUN_NUMBER } from '../../domain/run.js';
import { settlementDay } from '../../domain/settlement-day.js';
import { GSP } from '../../flows/d0400/layout.js';
import type { FlowFault } from '../../flows/reading/record.js';
import type { OnFault } from '../faults.js';
import type { DipReport, ReportRecord, ReportSubject } from '../report.js';
import { STRUCTURES, text } from '../structure.js';
import { type Block, blocksOf } from './blocks.js';
import type { JsonNode } from './json-node.js';
import { inOrder, RecordReader } from './records.js';

type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const MOST_SUPPLIERS = 1000;
/** A caller may hold a block's flaws, and every value in it may have one. */
const MOST_FLAWS = 1000;
const PERIOD_MINUTES = 30;
/** A block holds a list of suppliers, whose entries hold the lists of units, which are nearly all of its text. */
const DEPTH_OF_UNITS = 4;

const GSP_GROUP_ID = text('GSPGroupID', 'gspGroupId', 2);
const SUPPLIER_ID = text('supplierMPID', 'supplierId', 4);
const SETTLEMENT_DATE = text('settlementDate', 'settlementDate', 10);
const SETTLEMENT_CODE = text('settlementCode', 'settlementCode', 2);
const EXECUTION_DATE = text('settlementRunExecutionDate', 'executionDate', 40);

function suppliersOf({ name, node }: Block): { subject: ReportSubject; entry: JsonNode }[] {
  const run = node.object('R002');
  const settlementDate = run.text(SETTLEMENT_DATE);
  if (!isIsoDate(settlementDate)) run.refuse(SETTLEMENT_DATE.key, 'it must be a date, as 2025-01-15');
  const ofBlock = {
    flow: name,
    settlementDate,
    settlementCode: run.text(SETTLEMENT_CODE),
    runNumber: run.wholeNumber('runNumber', 0, LAST_RUN_NUMBER),
    gspGroupId: node.object('R013').text(GSP_GROUP_ID),
  };
  const { suppliers, hasOneSupplier, supplierHolder } = STRUCTURES[name];
  const entries = hasOneSupplier ? [node.object(suppliers)] : node.list(suppliers, MOST_SUPPLIERS);
  if (entries.length === 0) node.refuse(suppliers, 'it names no supplier');
  return inOrder(entries, 'supplier', (entry) => entry.object(supplierHolder).text(SUPPLIER_ID)).map(
    ({ id, entry }) => ({
      subject: { ...ofBlock, recipient: { role: 'X', id } },
      entry,
    }),
  );
}

function executionDateOf(block: JsonNode): string | undefined {
  if (!block.has('R007')) return undefined;
  const execution = block.object('R007');
  const instant = execution.text(EXECUTION_DATE);
  if (!isIsoDate(instant.slice(0, 10)) || !/^.{10}T\d\d:\d\d:\d\d/.test(instant) || Number.isNaN(Date.parse(instant)))
    execution.flaw(EXECUTION_DATE.key, 'it should be a date and time, as 2025-02-06T00:00:00+00:00');
  return instant;
}

function reportsOf(block: Block): DipReport[] {
  const { node } = block;
  const { ofSupplier, ofBlock } = STRUCTURES[block.name];
  const suppliers = suppliersOf(block);
  const { settlementDate = '', gspGroupId = '' } = suppliers[0]?.subject ?? {};
  const duration = node.has('R103') ? node.object('R103') : undefined;
  if (duration && duration.wholeNumber('settlementPeriodDuration', 1, Number.MAX_SAFE_INTEGER) !== PERIOD_MINUTES)
    duration.refuse('settlementPeriodDuration', `only periods of ${PERIOD_MINUTES} minutes can be read`);
  const executionDate = executionDateOf(node);
  const reader = new RecordReader(settlementDay(settlementDate));
  const group: ReportRecord = {
    id: GSP.id,
    key: [gspGroupId],
    parent: undefined,
    part: undefined,
    place: `${node.path}.R013`,
    columns: {},
  };
  const shared = [...reader.read(ofBlock, node, group)];
  return suppliers.map(({ subject, entry }) => ({
    file: node.origin.file,
    path: node.path,
    subject,
    executionDate,
    records: [group, ...reader.read(ofSupplier, entry, group), ...shared],
  }));
}

/**
 * Each supplier's part of each block of a file, with one block in memory at a time. What cannot be read throws a
 * `FlowError`. `onFlaw` is told of what the schemas forbid but is read all the same, such as a volume that is a JSON number.
 */
export async function* readReports(file: string, bytes: Bytes, onFlaw: OnFault = () => {}): AsyncGenerator<DipReport> {
  let flawsInBlock = 0;
  function onSomeFlaws(flaw: FlowFault): void {
    if (++flawsInBlock <= MOST_FLAWS) onFlaw(flaw);
    else if (flawsInBlock === MOST_FLAWS + 1)
      onFlaw({ ...flaw, message: `${flaw.message}; the block's later faults of format are not counted` });
  }
  for await (const block of blocksOf({ file, onFlaw: onSomeFlaws }, bytes)) {
    yield* reportsOf(block);
    flawsInBlock = 0;
  }
}

/** What `readReports` would give, and in the same order, without reading the figures. */
export async function* subjectsOf(file: string, bytes: Bytes): AsyncGenerator<ReportSubject> {
  for await (const block of blocksOf({ file, onFlaw: () => {} }, bytes, DEPTH_OF_UNITS))
    yield* suppliersOf(block).map(({ subject }) => subject);
}

/** It is the same for the same figures, whatever their order, their notation or their wrapping. */
export function digestOf({ records }: DipReport): string {
  const hash = createHash('sha256');
  for (const { id, key, periods, columns } of records)
    hash.update(`${[id, key, periods, ...Object.values(columns).map(({ values }) => values)].join('|')}\n`);
  return hash.digest('hex');
}
