import { setPriority } from 'node:os';
import { type CarriedError, carried } from './carried-error.js';

const BELOW_THE_API = 10;

/** The functions that a thread offers. Each takes and gives plain data, which is copied on the way. */
export type Tasks = Readonly<Record<string, (input: never) => unknown>>;

export type Outcome<Result> = { readonly result: Result } | { readonly error: CarriedError };

/** A poller's request must never queue for a core. Only Linux has a priority for each thread. */
function giveWayToRequests(): void {
  try {
    if (process.platform === 'linux') setPriority(BELOW_THE_API);
  } catch {
    // The process has a lower priority already.
  }
}

/** The default export of a thread's file, which a `ThreadPool` calls. */
export function serveTasks<Name extends string>(
  tasks: Record<Name, Tasks[string]>,
): (call: { name: Name; input: never }) => Promise<Outcome<unknown>> {
  giveWayToRequests();
  return async ({ name, input }) => {
    try {
      return { result: await tasks[name](input) };
    } catch (error) {
      return { error: carried(error) };
    }
  };
}
