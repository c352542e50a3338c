import { useMutation } from '@tanstack/preact-query';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { refreshAll } from '../data.js';
import { Failure } from './diagnostics.js';
import { useAnnounce } from './late-outcomes.js';
import { Revealed } from './revealed.js';

/** Something that the user asks for. A page says what it is; its busy, failed and finished states are kept here. */
export interface Task<Result> {
  /** Heads its outcome, if it ends after the user has left. */
  readonly name: string;
  /** It changes no data, so the page is not refreshed after it. */
  readonly isReadOnly?: boolean;
  /** Cancel is offered while it is under way, and aborts the signal that `work` is given. */
  readonly isCancellable?: boolean;
  work(fields: FormData, signal: AbortSignal): Promise<Result>;
  outcome?(result: Result): ComponentChildren;
  /** It is called only if the user is still on the page. */
  onDone?(result: Result): void;
}

interface Action {
  readonly isBusy: boolean;
  readonly isDone: boolean;
  /** The failure or the outcome, once there is one. */
  readonly report: ComponentChildren;
  /** It is there only while the task can be cancelled. */
  readonly cancelButton: ComponentChildren;
  start(fields?: FormData): void;
  submit(event: SubmitEvent & { currentTarget: HTMLFormElement }): void;
}

export function useAction<Result>(task: Task<Result>): Action {
  const announce = useAnnounce();
  const mutation = useMutation({ mutationFn: (work: () => Promise<Result>) => work() });
  // A second click can come before the page is drawn again, and so before `isPending` is true.
  const underWay = useRef<AbortController | null>(null);
  const hasLeft = useRef(false);
  useLayoutEffect(
    () => () => {
      hasLeft.current = true;
    },
    [],
  );

  async function start(fields = new FormData()): Promise<void> {
    if (underWay.current) return;
    underWay.current = new AbortController();
    const { signal } = underWay.current;
    try {
      const result = await mutation.mutateAsync(() => task.work(fields, signal));
      if (!hasLeft.current) task.onDone?.(result);
      else if (task.outcome) announce({ heading: `${task.name}: finished`, content: task.outcome(result) });
    } catch (error) {
      if (hasLeft.current) announce({ heading: `${task.name}: failed`, content: <Failure error={error} /> });
    } finally {
      underWay.current = null;
      // Even a failure may have changed something, if only its reply was lost.
      if (!task.isReadOnly) refreshAll();
    }
  }

  const report = mutation.isError ? (
    <Failure error={mutation.error} />
  ) : (
    mutation.isSuccess && task.outcome?.(mutation.data)
  );
  return {
    isBusy: mutation.isPending,
    isDone: mutation.isSuccess,
    report: report && <Revealed key={mutation.submittedAt}>{report}</Revealed>,
    cancelButton: mutation.isPending && task.isCancellable && (
      <button type="button" aria-label={`Cancel: ${task.name}`} onClick={() => underWay.current?.abort()}>
        Cancel
      </button>
    ),
    start,
    submit(event) {
      event.preventDefault();
      start(new FormData(event.currentTarget));
    },
  };
}
