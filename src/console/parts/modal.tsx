import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface Props {
  readonly heading: string;
  readonly class?: string;
  /** Escape does not close it. A browser without `closedby` still lets a second Escape through. */
  readonly isLocked?: boolean;
  /** Setting it closes the dialog as the browser would, which gives the focus back to where it was. */
  readonly isFinished?: boolean;
  readonly children: ComponentChildren;
  onClose(): void;
}

export function Modal({ heading, class: style, isLocked, isFinished, children, onClose }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => (isFinished ? dialog.current?.close() : dialog.current?.showModal()), [isFinished]);
  return (
    <dialog
      ref={dialog}
      class={style}
      aria-label={heading}
      closedby={isLocked ? 'none' : 'closerequest'}
      onCancel={(event) => isLocked && event.preventDefault()}
      onClose={onClose}
    >
      <h2>{heading}</h2>
      {children}
    </dialog>
  );
}

export function CloseButton({ text = 'Close', isDisabled }: { text?: string; isDisabled?: boolean }): JSX.Element {
  return (
    <button type="button" disabled={isDisabled} onClick={(event) => event.currentTarget.closest('dialog')?.close()}>
      {text}
    </button>
  );
}
