import { readFileSync } from 'node:fs';
import { readIfThere } from '../../src/support/files.js';

export function percentile(values: readonly number[], percent: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1] ?? Number.NaN;
}

export const median = (values: readonly number[]): number => percentile(values, 50);

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;

export function report(label: string, figure: string): void {
  console.log(`${label.padEnd(58)} ${figure}`);
}

const mibIn = (text: string | undefined, field: string): number =>
  Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(text ?? '')?.[1] ?? 0) / 1024;

/** The most that the process has ever had resident, its threads included. Linux only, like the rest. */
export const peakMib = (pid: number): number => Math.round(mibIn(readIfThere(`/proc/${pid}/status`), 'VmHWM'));

/** Postgres's processes together, with their shared memory counted once. */
export function postgresMib(postmaster: number): number {
  const children = readFileSync(`/proc/${postmaster}/task/${postmaster}/children`, 'utf8').split(' ').filter(Boolean);
  const statuses = [postmaster, ...children].map((pid) => readIfThere(`/proc/${pid}/status`));
  const own = statuses.reduce((sum, status) => sum + mibIn(status, 'RssAnon'), 0);
  return Math.round(own + Math.max(...statuses.map((status) => mibIn(status, 'RssShmem'))));
}

export const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

export async function medianMs(rounds: number, work: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) times.push(await millisecondsOf(work));
  return median(times);
}

export const residentMib = (pid: number): number => Math.round(mibIn(readIfThere(`/proc/${pid}/status`), 'VmRSS'));

const SAMPLE_EVERY_MS = 20;

/** The largest value that `sample` gives while the work goes on. */
export async function peakDuring<Result>(
  sample: () => number,
  work: () => Promise<Result>,
): Promise<{ peak: number; result: Result }> {
  let peak = sample();
  const sampler = setInterval(() => {
    peak = Math.max(peak, sample());
  }, SAMPLE_EVERY_MS);
  const result = await work().finally(() => clearInterval(sampler));
  return { peak, result };
}
