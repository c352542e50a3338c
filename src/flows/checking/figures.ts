import { entryOf } from '../../domain/collections.js';
import { parseScaled, subtract, VOLUME_PLACES } from '../../domain/whole.js';
import type { FlowHeader } from '../envelope.js';
import type { Layout } from '../layout.js';
import { PERIOD } from '../layouts/fields.js';
import type { Visitor } from '../reading/reader.js';
import { fieldText, type PlacedRecord, type Report } from '../reading/record.js';
import { describeDisagreement, disagreements, type Tallies, Tally } from './tallies.js';

export const BEFORE_AND_AFTER = ['uncorrected', 'corrected'];

/** Something that a file says once, and that the recipient's other files of the run must say too. */
export interface Fact {
  readonly field: string;
  readonly value: string;
  readonly at: { readonly line: number; readonly id: string };
}

/** A period record's volumes go into `tally`, negated if they are export and the tally is net. */
interface Target {
  readonly tally: Tally;
  readonly negate: boolean;
}

/** Gathers what a file says that can be held against other files, or against itself. */
export class Figures implements Visitor {
  /** By `<what it is of>: <field>`. */
  readonly facts = new Map<string, Fact>();
  /** By GSP Group and class. */
  readonly classes: Tallies = new Map();
  /** The subjects in `classes` that cannot be negative. */
  readonly consumption = new Set<string>();
  /** Import less export, by GSP Group. Gathered from D0399 alone. */
  readonly groups: Tallies = new Map();
  /** By event, supplier, distributor, GSP Group and tariff. */
  readonly disconnections: Tallies = new Map();
  /** False for a file that was cut short, whose gaps say nothing of other files. */
  isWhole = false;
  readonly #unitsFromClasses: Tallies = new Map();
  readonly #unitTotals: Tallies = new Map();
  readonly #slack: number;
  #owner: PlacedRecord | undefined;
  #targets: Target[] = [];
  #eventId = '';

  constructor(
    private readonly header: FlowHeader,
    private readonly layout: Layout,
    private readonly report: Report,
  ) {
    this.#slack = 10 ** (VOLUME_PLACES - layout.volumePlaces);
  }

  placed(record: PlacedRecord): void {
    if (record.group.fields[0] === PERIOD) this.#addVolumes(record);
    else this.#noteFacts(record);
  }

  #addVolumes(record: PlacedRecord): void {
    const { group, parent, values } = record;
    if (parent !== this.#owner) {
      this.#owner = parent;
      this.#targets = this.#targetsOf(record);
    }
    const period = Number(values[0]);
    if (period < 1) return;
    const isDisconnection = this.layout.flow === 'D0401';
    for (let i = 1, column = 0; i < values.length; i++) {
      const text = values[i] ?? '';
      const isVolume = group.fields[i]?.kind === 'volume';
      if (text === '' || !(isVolume || isDisconnection)) continue;
      const value = parseScaled(text, VOLUME_PLACES);
      for (const { tally, negate } of this.#targets) {
        tally.lines[period] ??= record.line;
        if (column < tally.columns.length)
          tally.add(period, column, negate ? subtract(0, value) : value, isVolume ? this.#slack : 0);
      }
      column++;
    }
  }

  /** A unit's totals in D0400 are its own classes, import less export. An idle unit has none. */
  end(): void {
    this.isWhole = true;
    const isIdle = (tally: Tally): boolean => tally.sums.every((sum) => sum === 0);
    const active = [...this.#unitsFromClasses].filter(([unit, tally]) => this.#unitTotals.has(unit) || !isIdle(tally));
    for (const each of disagreements(this.#unitTotals, new Map(active))) {
      this.report(
        each.at,
        describeDisagreement(each, 'its total', 'the sum of its classes'),
        each.column,
        each.value ?? undefined,
      );
    }
  }

  #targetsOf(record: PlacedRecord): Target[] {
    const field = (name: string): string => fieldText(record, name);
    const target = (tallies: Tallies, subject: string, negate = false, columns = BEFORE_AND_AFTER): Target => ({
      tally: entryOf(tallies, subject, () => new Tally(columns, record.id)),
      negate,
    });
    const [gspGroup, unit] = [`GSP Group ${field('gspGroupId')}`, `BM Unit ${field('bmUnitId')}`];
    if (this.layout.flow === 'D0401') {
      const subject = `event ${this.#eventId}, supplier ${field('supplierId')}, distributor ${field('distributorId')}, ${gspGroup}, tariff ${field('tariffId')}`;
      return [
        target(
          this.disconnections,
          subject,
          false,
          record.group.fields.slice(1).map(({ name }) => name),
        ),
      ];
    }
    if (!field('cccId')) return [target(this.#unitTotals, unit)];
    const subject = `${gspGroup}, class ${field('cccId')}`;
    if (field('componentIndicator') === 'C') this.consumption.add(subject);
    const isExport = field('measurementQuantity') === 'AE';
    const targets = [target(this.classes, subject)];
    if (this.layout.flow === 'D0399') targets.push(target(this.groups, gspGroup, isExport));
    if (this.layout.flow === 'D0400') targets.push(target(this.#unitsFromClasses, unit, isExport));
    return targets;
  }

  #noteFacts(record: PlacedRecord): void {
    const { group, values } = record;
    if (group.dailyTotalOf || group.fields.includes(PERIOD)) return;
    if (group.name === 'event') {
      this.#eventId = values[0] ?? '';
      return;
    }
    const isOnce = group.range === '1';
    const [key] = group.fields;
    if (
      isOnce &&
      (group.name === 'supplier' || group.name === 'distributor') &&
      values[0] !== this.header.recipient.id
    ) {
      this.report(record, `the header is addressed to ${this.header.recipient.id}`, key?.name, values[0]);
    }
    for (const [index, { name }] of group.fields.entries()) {
      const value = values[index] ?? '';
      const fact = entryOf(this.facts, isOnce ? name : `${key?.name} ${values[0]}: ${name}`, () => ({
        field: name,
        value,
        at: { line: record.line, id: record.id },
      }));
      if (fact.value !== value) this.report(record, `line ${fact.at.line} has ${fact.value}`, name, value);
    }
  }
}
