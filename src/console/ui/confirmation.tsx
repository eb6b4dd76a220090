import type { ComponentChildren } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { useAction } from '../api/use-action.ts';
import { Notice } from './states.tsx';

interface Props {
  readonly title: string;
  /** What the button that confirms says. */
  readonly verb: string;
  readonly disabled?: boolean;
  readonly children: ComponentChildren;
  onConfirm(): Promise<void>;
  onClose(): void;
}

/** A modal question. It stays open, with the cause, if what was confirmed fails. */
export function Confirmation({ title, verb, disabled, children, onConfirm, onClose }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const action = useAction();
  // Closing it, unlike removing it, gives the focus back.
  const close = (): void => dialog.current?.close();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} class="card" aria-label={title} onClose={onClose}>
      <header>
        <h2>{title}</h2>
      </header>
      {children}
      {action.error && <Notice tone="bad">{action.error}</Notice>}
      <footer>
        <button type="button" onClick={close}>
          Back
        </button>
        <button
          type="button"
          class="primary"
          disabled={disabled}
          aria-busy={action.busy}
          onClick={() => action.run(() => onConfirm().then(close))}
        >
          {verb}
        </button>
      </footer>
    </dialog>
  );
}
