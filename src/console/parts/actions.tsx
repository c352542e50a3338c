import { useMutation } from '@tanstack/preact-query';
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { download } from '../api.js';
import { refreshAll } from '../data.js';
import { useAnnounce } from './late-outcomes.js';
import { Failure, Revealed } from './states.js';

/** Something that the user asks for. A page says what it is; its busy, failed and finished states are kept here. */
export interface Task<Result> {
  /** Heads its outcome, if it ends after the user has left. */
  readonly name: string;
  /** It changes no data, so the page is not refreshed after it. */
  readonly isReadOnly?: boolean;
  work(fields: FormData): Promise<Result>;
  outcome?(result: Result): ComponentChildren;
  /** It is called only if the user is still on the page. */
  onDone?(result: Result): void;
}

interface Action {
  readonly isBusy: boolean;
  readonly isDone: boolean;
  /** The failure or the outcome, once there is one. */
  readonly report: ComponentChildren;
  start(fields?: FormData): void;
  submit(event: SubmitEvent & { currentTarget: HTMLFormElement }): void;
}

export function useAction<Result>(task: Task<Result>): Action {
  const announce = useAnnounce();
  const mutation = useMutation({ mutationFn: (work: () => Promise<Result>) => work() });
  // A second click can come before the page is drawn again, and so before `isPending` is true.
  const isStarted = useRef(false);
  const hasLeft = useRef(false);
  useLayoutEffect(
    () => () => {
      hasLeft.current = true;
    },
    [],
  );

  async function start(fields = new FormData()): Promise<void> {
    if (isStarted.current) return;
    isStarted.current = true;
    try {
      const result = await mutation.mutateAsync(() => task.work(fields));
      if (!hasLeft.current) task.onDone?.(result);
      else if (task.outcome) announce({ heading: `${task.name}: finished`, content: task.outcome(result) });
    } catch (error) {
      if (hasLeft.current) announce({ heading: `${task.name}: failed`, content: <Failure error={error} /> });
    } finally {
      isStarted.current = false;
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
    start,
    submit(event) {
      event.preventDefault();
      start(new FormData(event.currentTarget));
    },
  };
}

/** A quick service can answer between the clicks of a double click, so being busy is not guard enough. */
const isSecondClick = (event: MouseEvent): boolean => event.detail > 1;

export function SubmitButton({ isBusy, verb }: { isBusy: boolean; verb: string }): JSX.Element {
  return (
    <button
      type="submit"
      class="primary"
      aria-disabled={isBusy}
      onClick={(event) => isSecondClick(event) && event.preventDefault()}
    >
      {isBusy ? 'Working…' : verb}
    </button>
  );
}

/** The text of one of a form's fields, or undefined if it is empty. */
export const textOf = (fields: FormData, name: string): string | undefined =>
  String(fields.get(name) ?? '').trim() || undefined;

type FormProps<Result> = Task<Result> & { readonly verb: string; readonly children?: ComponentChildren };

export function Form<Result>({ verb, children, ...task }: FormProps<Result>): JSX.Element {
  const action = useAction(task);
  return (
    <>
      <form class="fields" onSubmit={action.submit}>
        {children}
        <SubmitButton isBusy={action.isBusy} verb={verb} />
      </form>
      {action.report}
    </>
  );
}

type ActionButtonProps<Result> = Task<Result> & {
  readonly children: ComponentChildren;
  /** With this, the task can be cancelled while it is under way. */
  onCancel?(): void;
};

export function ActionButton<Result>({ children, onCancel, ...task }: ActionButtonProps<Result>): JSX.Element {
  const action = useAction(task);
  return (
    <>
      <button
        type="button"
        aria-label={task.name}
        aria-disabled={action.isBusy}
        onClick={(event) => isSecondClick(event) || action.start()}
      >
        {children}
      </button>
      {action.isBusy && onCancel && (
        <button type="button" aria-label={`Cancel: ${task.name}`} onClick={onCancel}>
          Cancel
        </button>
      )}
      {action.report}
    </>
  );
}

interface DownloadProps {
  readonly path: string;
  readonly accept?: string;
  /** By default the service names the file. */
  readonly saveAs?: string;
  /** Tells it from other buttons of the same text. */
  readonly label?: string;
  readonly children: string;
}

export function DownloadButton({ path, accept, saveAs, label, children }: DownloadProps): JSX.Element {
  const underWay = useRef<AbortController | null>(null);
  async function work(): Promise<void> {
    underWay.current = new AbortController();
    const { signal } = underWay.current;
    await download(path, { accept, name: saveAs, signal }).catch((error) => {
      if (!signal.aborted) throw error;
    });
  }
  return (
    <ActionButton name={label ?? children} isReadOnly work={work} onCancel={() => underWay.current?.abort()}>
      {children}
    </ActionButton>
  );
}
