import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { go, useAddress } from '../address.js';
import { download } from '../api.js';
import { type Action, useAction } from '../hooks.js';
import { Failure } from './states.js';

/** The one that is wanted, or else the first. */
export const tabIn = (tabs: Record<string, string>, wanted = ''): string =>
  Object.hasOwn(tabs, wanted) ? wanted : (Object.keys(tabs)[0] ?? '');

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

/** A choice that is kept in the address. */
export function Filter({
  name,
  usual,
  ...select
}: Pick<SelectProps, 'label' | 'options'> & { name: string; usual?: string }): JSX.Element {
  return (
    <Select {...select} value={useAddress().query[name] ?? usual ?? ''} onChange={(value) => go({ [name]: value })} />
  );
}

/** Text or a date that is kept in the address. */
export function TypedFilter({ name, label, isDate }: { name: string; label: string; isDate?: boolean }): JSX.Element {
  const { query } = useAddress();
  const kind = isDate ? ({ type: 'date' } as const) : ({ type: 'search' } as const);
  return (
    <label>
      {label}
      <input
        {...kind}
        value={query[name] ?? ''}
        onInput={(event) => go({ [name]: event.currentTarget.value }, 'replaceState')}
      />
    </label>
  );
}

export const anyOf = (values: readonly string[]): SelectProps['options'] => [
  ['', 'Any'],
  ...values.map((value) => [value, value] as const),
];

export const matches = (search: string | undefined, ...texts: readonly unknown[]): boolean =>
  texts.some((text) =>
    String(text ?? '')
      .toLowerCase()
      .includes(search?.trim().toLowerCase() ?? ''),
  );

export function DownloadButton({
  path,
  accept,
  children,
}: {
  path: string;
  accept?: string;
  children: ComponentChildren;
}): JSX.Element {
  const action = useAction();
  return (
    <>
      <button type="button" aria-disabled={action.isBusy} onClick={() => action.run(() => download(path, accept))}>
        {children}
      </button>
      <Failure error={action.error} />
    </>
  );
}

interface ConfirmProps {
  readonly verb: string;
  readonly question: string;
  /** It cannot be undone. */
  readonly isFinal?: boolean;
  readonly asksReason?: boolean;
  readonly children: ComponentChildren;
  onConfirm(reason: string): Promise<unknown>;
}

/** A button that asks before it acts. */
export function Confirm({ verb, question, isFinal, asksReason, children, onConfirm }: ConfirmProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [isOpen, setIsOpen] = useState(false);
  const [reason, setReason] = useState('');
  const action = useAction();
  const close = (): void => dialog.current?.close();
  useEffect(() => (isOpen ? dialog.current?.showModal() : undefined), [isOpen]);
  return (
    <>
      <button type="button" class={isFinal ? 'final' : undefined} onClick={() => setIsOpen(true)}>
        {verb}
      </button>
      {isOpen && (
        <dialog
          ref={dialog}
          class={isFinal ? 'final' : undefined}
          aria-label={question}
          onClose={() => setIsOpen(false)}
        >
          <h2>{question}</h2>
          {isFinal && <p class="notice bad">This cannot be undone.</p>}
          <Form action={action} submit={verb} onSubmit={() => onConfirm(reason).then(close)}>
            <div class="wide">{children}</div>
            {asksReason && (
              <label class="wide">
                Reason
                <input
                  required
                  pattern=".*\S.*"
                  maxLength={1000}
                  value={reason}
                  onInput={(event) => setReason(event.currentTarget.value)}
                />
              </label>
            )}
            <button type="button" onClick={close}>
              Cancel
            </button>
          </Form>
          <Failure error={action.error} />
        </dialog>
      )}
    </>
  );
}
