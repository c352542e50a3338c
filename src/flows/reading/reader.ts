import { expanded } from '../../domain/calendar.js';
import type { SettlementDay } from '../../domain/settlement-day.js';
import { settlementDay } from '../../domain/settlement-day.js';
import { getOrAdd } from '../../support/collections.js';
import type { Catalogue } from '../catalogue.js';
import type { FlowHeader } from '../envelope.js';
import type { Group, Layout } from '../layout.js';
import { BodyReader } from './body-reader.js';
import { DayScanner } from './day-scanner.js';
import { EnvelopeReader } from './envelope-reader.js';
import type { FlowInput, Lines } from './lines.js';
import { linesOf } from './lines.js';
import type { PeriodSeries } from './period-series.js';
import type { PlacedRecord, RawRecord, Report } from './record.js';
import { FlowError, fieldText, reporter } from './record.js';

/** Told of a file's records in order. */
export interface Visitor {
  /** Every record of the body, whether or not its flow is known. */
  raw?(record: RawRecord): void;
  /** Each record that fits the layout. */
  placed?(record: PlacedRecord): void;
  /** If it is there, a whole day of period records that are plainly right may come here, and to neither of those. */
  day?(series: PeriodSeries): void;
  end?(envelope: Pick<EnvelopeReader, 'flowCount'>): void;
}

/** `editions` are those of its layout that the file may be in. There are none for a flow, or a version of one, that is not known. */
export type Visit = (header: FlowHeader, editions: readonly Layout[]) => Visitor;

export interface Reading {
  readonly header: FlowHeader | undefined;
  readonly records: number;
}

function editionsOf({ flow, version, recipient }: FlowHeader, catalogue: Catalogue, report: Report): Layout[] {
  const layouts = catalogue.layoutsToRead(flow).filter((layout) => layout.version === version);
  const editions = layouts.filter(({ role }) => role === recipient.role);
  if (editions.length === 0 && layouts.length > 0)
    report({ line: 1, id: '' }, `${flow} is not sent to this role`, 'recipientRole', recipient.role);
  return editions;
}

/** The settlement day that a record names, if it is the first of its file. */
export const dayOf = (record: PlacedRecord): SettlementDay | undefined =>
  record.group.name === 'run' ? settlementDay(expanded(fieldText(record, 'settlementDate'))) : undefined;

/** The one reader. */
class FlowReader {
  readonly envelope: EnvelopeReader;
  readonly #scanners = new Map<Group, DayScanner | null>();
  #body: BodyReader | undefined;
  #visitor: Visitor | undefined;
  #day: SettlementDay | undefined;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly report: Report,
    private readonly visit: Visit,
  ) {
    this.envelope = new EnvelopeReader(report);
  }

  read(lines: Lines): void {
    for (let line = lines.next(); line !== undefined; line = lines.next()) {
      const record = this.envelope.take(line);
      if (record) {
        const placed = this.#body?.take(record);
        this.#visitor?.raw?.(record);
        if (!placed) continue;
        this.#day ??= dayOf(placed);
        this.#visitor?.placed?.(placed);
        this.#scanDayUnder(placed, lines);
      } else if (!this.#visitor && this.envelope.header) {
        const editions = editionsOf(this.envelope.header, this.catalogue, this.report);
        if (editions.length > 0) this.#body = new BodyReader(editions, this.report);
        this.#visitor = this.visit(this.envelope.header, editions);
      }
    }
  }

  #scanDayUnder(parent: PlacedRecord, lines: Lines): void {
    const [group, body, day] = [parent.group.children[0], this.#body, this.#day];
    if (!group || !day || !this.#visitor?.day || !body?.isEditionKnown) return;
    const scanner = getOrAdd(this.#scanners, group, () =>
      DayScanner.suits(group) ? new DayScanner(body.layout, group, day, this.envelope.envelope) : null,
    );
    const series = scanner?.take(lines, parent);
    if (!scanner || !series) return;
    this.envelope.pass(series.periods.length, scanner.checksum);
    body.passFirstChildren();
    this.#visitor.day(series);
  }

  end(): Reading {
    const { envelope } = this;
    envelope.end();
    if (!envelope.abandoned) {
      this.#body?.end();
      if (this.#body && envelope.flowCount !== '1')
        this.report({ line: envelope.records, id: 'ZPT' }, 'the number of flows is 1', 'flows', envelope.flowCount);
      this.#visitor?.end?.(envelope);
    }
    return { header: envelope.header, records: envelope.records };
  }
}

/** Records that are left out of the input, because they are known to be right. */
export interface KnownRecords {
  /** The last line of one of the input's chunks. */
  readonly afterLine: number;
  readonly records: number;
  readonly checksum: number;
}

export async function readWhole(
  input: FlowInput,
  catalogue: Catalogue,
  report: Report,
  visit: Visit,
  passed?: KnownRecords,
): Promise<Reading> {
  const reader = new FlowReader(catalogue, report, visit);
  const { envelope } = reader;
  for await (const lines of linesOf(input)) {
    reader.read(lines);
    if (envelope.abandoned) break;
    if (envelope.records === passed?.afterLine) envelope.pass(passed.records, passed.checksum);
  }
  return reader.end();
}

/** Whatever the visitor emits, a batch at a time. The first fault ends it with a `FlowError`. */
export async function* readEmitting<Item>(
  file: string,
  input: FlowInput,
  catalogue: Catalogue,
  visit: (header: FlowHeader, editions: readonly Layout[], emit: (item: Item) => void) => Visitor,
): AsyncGenerator<Item[]> {
  const items: Item[] = [];
  const report = reporter(file, (fault) => {
    throw new FlowError(fault);
  });
  const reader = new FlowReader(catalogue, report, (header, editions) =>
    visit(header, editions, (item) => items.push(item)),
  );
  for await (const lines of linesOf(input)) {
    reader.read(lines);
    if (items.length > 0) yield items.splice(0);
  }
  reader.end();
  if (items.length > 0) yield items;
}

export function requireLayout(file: string, header: FlowHeader, [layout]: readonly Layout[]): Layout {
  if (layout) return layout;
  const value = header.flow + header.version;
  throw new FlowError({
    file,
    line: 1,
    record: null,
    field: 'flow',
    value,
    message: 'the layout of this flow and version is not known',
  });
}
