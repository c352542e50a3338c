import type { SettlementDay } from '../../domain/settlement-day.js';
import { getOrAdd } from '../../support/collections.js';
import type { Catalogue } from '../catalogue.js';
import type { FlowHeader } from '../envelope.js';
import { type Group, isSameLayout, type Layout } from '../layout.js';
import { BodyReader } from './body-reader.js';
import { DayScanner } from './day-scanner.js';
import { EnvelopeReader } from './envelope-reader.js';
import { LayoutChooser } from './layout-chooser.js';
import { type FlowInput, type Lines, linesOf } from './lines.js';
import type { PeriodSeries } from './period-series.js';
import {
  dayOf,
  FlowError,
  faultAt,
  HEADER_LINE,
  MisfitError,
  type PlacedRecord,
  type RawRecord,
  type Report,
  reporter,
} from './record.js';

/** The reader gives a visitor a file's records in order. */
export interface Visitor {
  /** It gets every record of the body, whether or not the flow is known. */
  raw?(record: RawRecord): void;
  /** It gets each record that fits the layout. */
  placed?(record: PlacedRecord): void;
  /** A visitor that has this may get a whole day of sound period records here, in place of those two. */
  day?(series: PeriodSeries): void;
  end?(envelope: Pick<EnvelopeReader, 'flowCount'>): void;
}

/**
 * The file is read under the first of `layouts`; the others are the rest of the editions of its flow and version.
 * There are none for a flow, or a version of one, that is not known.
 */
export type Visit = (header: FlowHeader, layouts: readonly Layout[]) => Visitor;

export interface Reading {
  readonly header: FlowHeader | undefined;
  readonly records: number;
  /** The layout that the body was read under. It is undefined if only the envelope was read. */
  readonly layout: Layout | undefined;
  /** It is false if a record was malformed, missing or out of place under that layout. */
  readonly fitsLayout: boolean;
}

/** Records that are left out of the input, because they are known to be right. */
export interface KnownRecords {
  /** The last line of one of the input's chunks. */
  readonly afterLine: number;
  readonly records: number;
  readonly checksum: number;
  /** The layout that they were read under. The rest of the file is then read under it too. */
  readonly layout?: Layout;
}

interface ReaderSettings {
  /** It gets the faults of the envelope. */
  readonly report: Report;
  /** It gets the faults of a body that does not fit its layout. */
  readonly reportMisfit: Report;
  /** Whether a file of an unknown version is tried under the layouts of the known ones. */
  readonly triesOtherVersions: boolean;
  readonly skipped?: KnownRecords;
}

/** Everything that reads a flow file does so through this. */
class FlowReader {
  readonly envelope: EnvelopeReader;
  readonly #chooser: LayoutChooser;
  readonly #scanners = new Map<Group, DayScanner | null>();
  #body: BodyReader | undefined;
  #visitor: Visitor | undefined;
  #day: SettlementDay | undefined;
  #fitsLayout = true;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly visit: Visit,
    private readonly settings: ReaderSettings,
  ) {
    this.envelope = new EnvelopeReader(settings.report);
    this.#chooser = new LayoutChooser(catalogue, (header) => this.#candidates(header));
  }

  linesOf(input: FlowInput): AsyncGenerator<Lines> {
    return this.#chooser.onceChosen(linesOf(input));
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
      } else if (!this.#visitor && this.envelope.header) this.#open(this.envelope.header);
    }
  }

  end(): Reading {
    const { envelope } = this;
    envelope.end();
    if (!envelope.abandoned) {
      this.#body?.end();
      if (this.#body && envelope.flowCount !== '1')
        this.settings.report(
          { line: envelope.records, id: 'ZPT' },
          'the number of flows is 1',
          'flows',
          envelope.flowCount,
        );
      this.#visitor?.end?.(envelope);
    }
    const { header, records } = envelope;
    return { header, records, layout: this.#body?.layout, fitsLayout: this.#fitsLayout };
  }

  #layoutsOfVersion({ flow, version }: FlowHeader): Layout[] {
    const all = this.catalogue.layoutsToRead(flow);
    const own = all.filter((layout) => layout.version === version);
    return own.length === 0 && this.settings.triesOtherVersions ? all : own;
  }

  #candidates(header: FlowHeader): Layout[] {
    const ofRole = this.#layoutsOfVersion(header).filter(({ role }) => role === header.recipient.role);
    const skippedUnder = ofRole.find((layout) => isSameLayout(layout, this.settings.skipped?.layout));
    return skippedUnder ? [skippedUnder] : ofRole;
  }

  #open(header: FlowHeader): void {
    const layouts = this.#chooser.layoutsOf(header);
    if (layouts[0]) {
      this.#body = new BodyReader(layouts[0], (...fault) => {
        this.#fitsLayout = false;
        this.settings.reportMisfit(...fault);
      });
    } else if (this.#layoutsOfVersion(header).length > 0)
      this.settings.report(
        HEADER_LINE,
        `${header.flow} is not sent to this role`,
        'recipientRole',
        header.recipient.role,
      );
    this.#visitor = this.visit(header, layouts);
  }

  #scanDayUnder(parent: PlacedRecord, lines: Lines): void {
    const [group, body, day] = [parent.group.children[0], this.#body, this.#day];
    if (!group || !day || !body || !this.#visitor?.day) return;
    const scanner = getOrAdd(this.#scanners, group, () =>
      DayScanner.suits(body.layout, group) ? new DayScanner(body.layout, group, day, this.envelope.envelope) : null,
    );
    const series = scanner?.take(lines, parent);
    if (!scanner || !series) return;
    this.envelope.countSkipped(series.periods.length, scanner.checksum);
    body.skipFirstChildren();
    this.#visitor.day(series);
  }
}

/** Reads a file to its end, and reports every fault. It tries the known layouts on an unknown version of a known flow. */
export async function readWhole(
  input: FlowInput,
  catalogue: Catalogue,
  report: Report,
  visit: Visit,
  skipped?: KnownRecords,
): Promise<Reading> {
  const reader = new FlowReader(catalogue, visit, { report, reportMisfit: report, triesOtherVersions: true, skipped });
  const { envelope } = reader;
  for await (const lines of reader.linesOf(input)) {
    reader.read(lines);
    if (envelope.abandoned) break;
    if (envelope.records === skipped?.afterLine) envelope.countSkipped(skipped.records, skipped.checksum);
  }
  return reader.end();
}

/**
 * Yields what the visitor emits, a batch at a time. The first fault ends it with a `FlowError`. It tries no layout on an
 * unknown version: that version may have moved a figure, and nothing here checks the arithmetic that would show it.
 */
export async function* readEmitting<Item>(
  file: string,
  input: FlowInput,
  catalogue: Catalogue,
  visit: (header: FlowHeader, layouts: readonly Layout[], emit: (item: Item) => void) => Visitor,
): AsyncGenerator<Item[]> {
  const items: Item[] = [];
  const throwing = (ErrorOfKind: typeof FlowError): Report =>
    reporter(file, (fault) => {
      throw new ErrorOfKind(fault);
    });
  const reader = new FlowReader(catalogue, (header, layouts) => visit(header, layouts, (item) => items.push(item)), {
    report: throwing(FlowError),
    reportMisfit: throwing(MisfitError),
    triesOtherVersions: false,
  });
  for await (const lines of reader.linesOf(input)) {
    reader.read(lines);
    if (items.length > 0) yield items.splice(0);
  }
  reader.end();
  if (items.length > 0) yield items;
}

export function requireLayout(file: string, header: FlowHeader, [layout]: readonly Layout[]): Layout {
  if (layout) return layout;
  const value = header.flow + header.version;
  const message = 'the layout of this flow and version is not known';
  throw new MisfitError(faultAt(file, HEADER_LINE, message, 'flow', value));
}
