import type { ComponentChildren, JSX } from 'preact';
import { download } from '../api.js';
import { type Task, useAction } from './task.js';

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
        {action.cancelButton}
      </form>
      {action.report}
    </>
  );
}

type ActionButtonProps<Result> = Task<Result> & {
  readonly children: ComponentChildren;
};

export function ActionButton<Result>({ children, ...task }: ActionButtonProps<Result>): JSX.Element {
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
      {action.cancelButton}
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
  async function work(_fields: FormData, signal: AbortSignal): Promise<void> {
    await download(path, { accept, name: saveAs, signal }).catch((error) => {
      if (!signal.aborted) throw error;
    });
  }
  return (
    <ActionButton name={label ?? children} isReadOnly isCancellable work={work}>
      {children}
    </ActionButton>
  );
}
