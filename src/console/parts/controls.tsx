import type { ComponentChildren, JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { type Action, useAction } from '../hooks.js';
import { Failure } from './states.js';

export function Tabs({
  label,
  base,
  tabs,
  current,
}: {
  label: string;
  base: string;
  tabs: Record<string, string>;
  current: string;
}): JSX.Element {
  return (
    <nav aria-label={label}>
      {Object.entries(tabs).map(([name, title]) => (
        <a key={name} href={`${base}/${name}`} aria-current={name === current ? 'page' : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}

interface SelectProps {
  readonly label: string;
  readonly value: string;
  readonly options: readonly (readonly [value: string, text: string])[];
  onChange(value: string): void;
}

export function Select({ label, value, options, onChange }: SelectProps): JSX.Element {
  return (
    <label>
      {label}
      <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

interface FormProps {
  readonly action: Action;
  readonly submit: string;
  readonly children?: ComponentChildren;
  onSubmit(): Promise<unknown>;
}

export function Form({ action, submit, children, onSubmit }: FormProps): JSX.Element {
  const send = (event: Event): void => {
    event.preventDefault();
    action.run(onSubmit);
  };
  return (
    <form class="fields" onSubmit={send}>
      {children}
      <button type="submit" class="primary" aria-disabled={action.isBusy}>
        {action.isBusy ? 'Working…' : submit}
      </button>
    </form>
  );
}

interface ConfirmProps {
  readonly verb: string;
  readonly question: string;
  readonly children: ComponentChildren;
  onConfirm(): Promise<unknown>;
}

/** A button that asks before it acts. */
export function Confirm({ verb, question, children, onConfirm }: ConfirmProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const action = useAction();
  const close = (): void => dialog.current?.close();
  return (
    <>
      <button type="button" onClick={() => dialog.current?.showModal()}>
        {verb}
      </button>
      <dialog ref={dialog} aria-label={question}>
        <h2>{question}</h2>
        <Form action={action} submit={verb} onSubmit={() => onConfirm().then(close)}>
          <div class="wide">{children}</div>
          <button type="button" onClick={close}>
            Cancel
          </button>
        </Form>
        <Failure error={action.error} />
      </dialog>
    </>
  );
}

export interface Paging {
  /** Where the current page starts; undefined for the first. */
  readonly start: string | number | undefined;
  buttons(next: string | number | null): JSX.Element | null;
}

/** Goes back to the first page whenever `subject` changes. */
export function usePaging(subject = ''): Paging {
  const [state, setState] = useState<{ subject: string; starts: (string | number)[] }>({ subject, starts: [] });
  const starts = state.subject === subject ? state.starts : [];
  return {
    start: starts.at(-1),
    buttons: (next) =>
      starts.length === 0 && next === null ? null : (
        <div class="fields">
          <button
            type="button"
            disabled={starts.length === 0}
            onClick={() => setState({ subject, starts: starts.slice(0, -1) })}
          >
            Previous
          </button>
          <button
            type="button"
            disabled={next === null}
            onClick={() => setState({ subject, starts: [...starts, next ?? ''] })}
          >
            Next
          </button>
        </div>
      ),
  };
}
