import type { SettlementDay } from '../../domain/settlement-day.js';
import { PERIOD } from '../fields.js';
import type { Group } from '../layout.js';
import { dayOf, type PlacedRecord, type Report } from '../reading/record.js';

/** Repeating groups ascend by id, and periods belong to the day: all of them, where the layout says so. */
export class SequenceCheck {
  #day: SettlementDay | undefined;
  /** The latest record of each repeating group that is keyed by an id. */
  readonly #latest = new Map<Group, PlacedRecord>();
  /** The latest record of a series that is to run through the whole day. */
  #open: PlacedRecord | undefined;
  #openPeriod = 0;

  constructor(private readonly report: Report) {}

  placed(record: PlacedRecord): void {
    const { group, values } = record;
    this.#day ??= dayOf(record);
    const periodIndex = group.fields.indexOf(PERIOD);
    const open = this.#open;
    const continues =
      open?.group === group && open.parent === record.parent && (periodIndex === 0 || open.values[0] === values[0]);
    if (!continues) {
      this.end();
      if (group.range !== '1') this.#checkAscending(record);
    }
    if (periodIndex >= 0 && this.#day) this.#checkPeriod(record, periodIndex, this.#day);
  }

  end(): void {
    const periodCount = this.#day?.periods.length ?? 0;
    if (this.#open && this.#openPeriod < periodCount) {
      this.report(
        this.#open,
        `the periods stop here, but the day has ${periodCount}`,
        PERIOD.name,
        String(this.#openPeriod),
      );
    }
    this.#open = undefined;
    this.#openPeriod = 0;
  }

  #checkAscending(record: PlacedRecord): void {
    const previous = this.#latest.get(record.group);
    this.#latest.set(record.group, record);
    if (!previous || previous.parent !== record.parent) return;
    const [field, before = '', id = ''] = [record.group.fields[0], previous.values[0], record.values[0]];
    if (field?.kind === 'integer' ? Number(id) > Number(before) : id > before) return;
    this.report(record, `ids should ascend, but line ${previous.line} has ${before}`, field?.name, id);
  }

  #checkPeriod(record: PlacedRecord, index: number, day: SettlementDay): void {
    const { group, values } = record;
    const id = Number(values[index]);
    const period = day.periods[id - 1];
    if (!period) this.report(record, `${day.date} has periods 1 to ${day.periods.length}`, PERIOD.name, values[index]);
    else if (group.everyPeriod && id !== this.#openPeriod + 1) {
      this.report(record, `period ${this.#openPeriod + 1} should come next`, PERIOD.name, values[index]);
    } else if (
      group.fields[index + 1]?.name === 'periodLabel' &&
      (values[index + 1] ?? period.label) !== period.label
    ) {
      this.report(record, `period ${id} of ${day.date} is labelled ${period.label}`, 'periodLabel', values[index + 1]);
    }
    if (!group.everyPeriod) return;
    this.#open = record;
    this.#openPeriod = id;
  }
}
