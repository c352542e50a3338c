import type { Addressee, Flow } from '../domain/delivery.js';
import type { Disconnection, RunOutline, RunTable } from '../domain/run.js';
import type { Settlement } from '../domain/settlement.js';
import type { Records } from '../flows/writer.js';

export interface FlowGenerator {
  /** The table that it reads besides the run's outline. A job loads no more than its generators read. */
  readonly reads: RunTable | null;
  addressees(outline: RunOutline, disconnections: readonly Disconnection[]): Omit<Addressee, 'flow'>[];
  write(out: Records, run: Settlement, to: Addressee): void;
}

export type Generators = Readonly<Record<Flow, FlowGenerator>>;

export const eachSupplier: FlowGenerator['addressees'] = ({ suppliers }) =>
  suppliers.map(({ id }) => ({ recipient: { role: 'X', id }, eventId: null }));
