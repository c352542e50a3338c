import { Readable } from 'node:stream';
import type { MessagePort } from 'node:worker_threads';
import type { IncomingRun, RunParts } from '../store/runs/insert-run.js';
import { present } from '../support/collections.js';

const NAMES = ['outline', 'disconnections', 'checked', 'batch', 'end'] as const satisfies (keyof RunParts)[];

/** Its failure is heard when it is stored, if it ever is. */
function unheard<Value>(part: Promise<Value>): Promise<Value> {
  part.catch(() => {});
  return part;
}

/** The parts that a thread's task sends to a port. If one is lost, or the task fails, all that are still to come fail. */
export function incomingRun(port: MessagePort, task: Promise<unknown>): IncomingRun {
  const streams = new Map(NAMES.map((name) => [name, new Readable({ objectMode: true, read() {} })]));
  const readers = new Map([...streams].map(([name, stream]) => [name, stream[Symbol.asyncIterator]()]));
  const fail = (error: Error): void => {
    for (const stream of streams.values()) stream.on('error', () => {}).destroy(error);
    port.close();
  };
  port.on('messageerror', fail).on('message', (message: { name: keyof RunParts; part: unknown } | null) => {
    if (message) streams.get(message.name)?.push(message.part);
    else for (const stream of streams.values()) stream.push(null);
  });
  task.catch(fail);
  const next = async <Name extends keyof RunParts>(name: Name): Promise<RunParts[Name] | undefined> =>
    (await readers.get(name)?.next())?.value;
  return {
    outline: unheard(next('outline')),
    disconnections: unheard(next('disconnections')),
    checked: unheard(next('checked').then((checked) => present(checked, 'the outcome of the check'))),
    nextBatch: () => next('batch'),
    end: unheard(next('end').then((end) => present(end, 'the end of the run'))),
  };
}
