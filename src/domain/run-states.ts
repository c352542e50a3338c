import { listed } from '../support/wording.js';

export const RUN_STATES = ['queued', 'generating', 'held', 'published', 'failed', 'withdrawn'] as const;
export type RunState = (typeof RUN_STATES)[number];

export const isUnderWay = (state: RunState): boolean => state === 'queued' || state === 'generating';

interface Transition {
  readonly from: readonly RunState[];
  /** It is null when the run ceases to exist. */
  readonly to: RunState | null;
  readonly participle: string;
}

/** Every change of a run's `state`, whether a job or an operator asks for it. Archiving leaves the state alone. */
export const TRANSITIONS = {
  start: { from: ['queued'], to: 'generating', participle: 'started' },
  publish: { from: ['generating'], to: 'published', participle: 'published' },
  hold: { from: ['generating'], to: 'held', participle: 'held' },
  fail: { from: ['queued', 'generating'], to: 'failed', participle: 'failed' },
  release: { from: ['held'], to: 'published', participle: 'released' },
  retry: { from: ['failed'], to: 'queued', participle: 'retried' },
  reissue: { from: ['published'], to: 'published', participle: 'reissued' },
  withdraw: { from: ['published'], to: 'withdrawn', participle: 'withdrawn' },
  purge: { from: ['published', 'withdrawn'], to: null, participle: 'purged' },
  delete: { from: ['held', 'failed'], to: null, participle: 'deleted' },
} as const satisfies Record<string, Transition>;

export type RunAction = keyof typeof TRANSITIONS;

export function allows(state: RunState, action: RunAction): boolean {
  const { from }: Transition = TRANSITIONS[action];
  return from.includes(state);
}

export function whyNot(runNumber: number, state: RunState, action: RunAction): string {
  const { from, participle }: Transition = TRANSITIONS[action];
  return `Run ${runNumber} is ${state}; only a ${listed(from, 'or')} run can be ${participle}.`;
}
