import { type LayoutCorrections, layoutsToRead } from '../catalogue.js';
import type { FlowHeader } from '../envelope.js';
import type { Layout } from '../layout.js';
import { BodyReader } from './body-reader.js';
import { EnvelopeReader } from './envelope-reader.js';
import { type FlowInput, lineBatches } from './lines.js';
import { FlowError, type PlacedRecord, type RawRecord, type Report, reporter } from './record.js';

/** Told of a file's records in order. */
export interface Visitor {
  /** Every record of the body, whether or not its flow is known. */
  raw?(record: RawRecord): void;
  /** Each record that fits the layout. */
  placed?(record: PlacedRecord): void;
  end?(): void;
}

/** The layout is undefined for a flow, or a version of one, that is not known. */
export type Visit = (header: FlowHeader, layout: Layout | undefined) => Visitor;

export interface Reading {
  readonly header: FlowHeader | undefined;
  readonly layout: Layout | undefined;
  readonly records: number;
}

function layoutOf(
  { flow, version, recipient }: FlowHeader,
  corrections: LayoutCorrections,
  report: Report,
): Layout | undefined {
  const layouts = layoutsToRead(flow, corrections).filter((layout) => layout.version === version);
  const layout = layouts.find(({ role }) => role === recipient.role);
  if (!layout && layouts.length > 0)
    report({ line: 1, id: '' }, `${flow} is not sent to this role`, 'recipientRole', recipient.role);
  return layout;
}

/** The one reader. It pauses after each batch of lines, so that its caller can pass on what the visitor has made. */
export async function* readInSteps(
  input: FlowInput,
  corrections: LayoutCorrections,
  report: Report,
  visit: Visit,
): AsyncGenerator<void, Reading> {
  const envelope = new EnvelopeReader(report);
  let layout: Layout | undefined;
  let body: BodyReader | undefined;
  let visitor: Visitor | undefined;
  for await (const lines of lineBatches(input)) {
    for (const line of lines) {
      const record = envelope.take(line);
      if (record) {
        const placed = body?.take(record);
        visitor?.raw?.(record);
        if (placed) visitor?.placed?.(placed);
      } else if (!visitor && envelope.header) {
        layout = layoutOf(envelope.header, corrections, report);
        body = layout && new BodyReader(layout, report);
        visitor = visit(envelope.header, layout);
      }
    }
    if (envelope.abandoned) break;
    yield;
  }
  envelope.end();
  if (!envelope.abandoned) {
    body?.end();
    visitor?.end?.();
  }
  return { header: envelope.header, layout, records: envelope.records };
}

export async function readWhole(...args: Parameters<typeof readInSteps>): Promise<Reading> {
  const steps = readInSteps(...args);
  for (let step = await steps.next(); ; step = await steps.next()) if (step.done) return step.value;
}

/** Whatever the visitor emits, a batch at a time. The first fault ends it with a `FlowError`. */
export async function* readEmitting<Item>(
  file: string,
  input: FlowInput,
  corrections: LayoutCorrections,
  visit: (header: FlowHeader, layout: Layout | undefined, emit: (item: Item) => void) => Visitor,
): AsyncGenerator<Item[]> {
  const items: Item[] = [];
  const report = reporter(file, (fault) => {
    throw new FlowError(fault);
  });
  for await (const _ of readInSteps(input, corrections, report, (header, layout) =>
    visit(header, layout, (item) => items.push(item)),
  )) {
    if (items.length > 0) yield items.splice(0);
  }
  if (items.length > 0) yield items;
}

export function requireLayout(file: string, header: FlowHeader, layout: Layout | undefined): Layout {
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
