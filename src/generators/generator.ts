import type { Addressee } from '../domain/addressee.js';
import type { Disconnection, RunOutline, RunTable } from '../domain/run.js';
import type { RunVolumes } from '../domain/run-volumes.js';
import type { Flow } from '../flows/catalogue.js';
import type { Layout } from '../flows/layout.js';
import type { Records } from '../flows/writing/writer.js';

/** A flow, with what writes it. */
export interface FlowGenerator<Name extends string = string, Of extends Layout = Layout> extends Flow {
  readonly name: Name;
  readonly layouts: readonly Of[];
  /** The table that it reads besides the run's outline. A job loads no more than its generators read. */
  readonly reads: RunTable | null;
  addressees(outline: RunOutline, disconnections: readonly Disconnection[]): Omit<Addressee, 'flow'>[];
  write(out: Records, run: RunVolumes, to: Addressee): void;
}

export const eachSupplier: FlowGenerator['addressees'] = ({ suppliers }) =>
  suppliers.map(({ id }) => ({ recipient: { role: 'X', id }, eventId: null }));
