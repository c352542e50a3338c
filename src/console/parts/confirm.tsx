import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { SubmitButton } from './actions.js';
import { CloseButton, Modal } from './modal.js';
import { type Task, useAction } from './task.js';

interface Props<Result> extends Pick<Task<Result>, 'isCancellable' | 'work' | 'outcome' | 'onDone'> {
  readonly verb: string;
  readonly question: string;
  /** It cannot be undone. */
  readonly isFinal?: boolean;
  /** False hides the button. An open dialog stays, so that a refresh never takes it from under the user. */
  readonly isOffered?: boolean;
  readonly children: ComponentChildren;
}

function Dialog<Result>(props: Props<Result> & { onClose(): void }): JSX.Element {
  const { verb, question, isFinal, children, isCancellable, work, outcome, onDone, onClose } = props;
  const action = useAction({ name: question.replace(/\?$/, ''), isCancellable, work, outcome, onDone });
  return (
    <Modal
      heading={question}
      class={isFinal ? 'final' : undefined}
      isLocked={action.isBusy}
      isFinished={action.isDone && !outcome}
      onClose={onClose}
    >
      {!action.isDone && (
        <form onSubmit={action.submit}>
          {isFinal && <p class="notice bad">This cannot be undone.</p>}
          {children}
          <div class="fields">
            {action.cancelButton || <CloseButton text="Cancel" isDisabled={action.isBusy} />}
            <SubmitButton isBusy={action.isBusy} verb={verb} />
          </div>
        </form>
      )}
      {action.report}
      {action.isDone && <CloseButton />}
    </Modal>
  );
}

/** A button that asks before it acts. Its children exist only while the dialog is open, and start afresh each time. */
export function Confirm<Result>({ isOffered = true, ...props }: Props<Result>): JSX.Element {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <>
      {isOffered && (
        <button type="button" class={props.isFinal ? 'final' : undefined} onClick={() => setIsOpen(true)}>
          {props.verb}
        </button>
      )}
      {isOpen && <Dialog {...props} onClose={() => setIsOpen(false)} />}
    </>
  );
}

export function ReasonField({ isRequired = false }: { isRequired?: boolean }): JSX.Element {
  return (
    <label>
      {isRequired ? 'Reason' : 'Reason (optional)'}
      <input name="reason" required={isRequired} pattern=".*\S.*" maxLength={1000} autocomplete="off" />
    </label>
  );
}
