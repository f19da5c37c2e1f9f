import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Action } from '../use-action.js';
import { IconButton } from './icon.js';
import { Notice } from './notice.js';

interface DialogProps {
  readonly title: string;
  readonly isWide?: boolean;
  readonly children: ComponentChildren;
  onClose(): void;
}

/** A modal dialog, open for as long as it is rendered. The browser holds the focus within it, and then gives it back. */
export function Dialog({ title, isWide, children, onClose }: DialogProps): JSX.Element {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={ref} class={isWide ? 'wide' : ''} aria-label={title} onCancel={onClose}>
      <header>
        <h2>{title}</h2>
        <IconButton icon="close" label="Close" onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

interface FormDialogProps extends DialogProps {
  readonly submitLabel: string;
  readonly isDangerous?: boolean;
  readonly isBlocked?: boolean;
  readonly action?: Action;
  readonly moreButtons?: ComponentChildren;
  onSubmit(fields: Record<string, string>): void;
}

export function FormDialog(props: FormDialogProps): JSX.Element {
  const submit = (event: JSX.TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    props.onSubmit(Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>);
  };
  return (
    <Dialog {...props}>
      <form onSubmit={submit}>
        <div class="dialog-body">
          {props.children}
          <Notice tone="bad">{props.action?.error}</Notice>
        </div>
        <footer>
          {props.moreButtons}
          <button type="button" class="button" onClick={props.onClose}>
            Cancel
          </button>
          <button
            type="submit"
            disabled={props.isBlocked}
            class={`button ${props.isDangerous ? 'danger' : 'primary'}`}
            aria-busy={props.action?.isBusy}
          >
            {props.submitLabel}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
