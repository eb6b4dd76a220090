import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useLoad } from '../api/use-load.ts';
import { Labelled, useSettled } from './controls.tsx';
import { Loaded } from './states.tsx';

export const MAX_OPTIONS = 30;

export interface Option {
  readonly value: string;
  readonly label: string;
  readonly hint?: string | null;
}

export type FindOptions = (text: string, signal?: AbortSignal) => Promise<readonly Option[]>;

/** Searches a list that is already here. Those that start with the text come first. */
export function among(options: readonly Option[]): FindOptions {
  return async (text) => {
    const place = ({ value, label }: Option): number =>
      `${label} ${value}`.toLowerCase().indexOf(text.toLowerCase());
    return [
      ...options.filter((option) => place(option) === 0),
      ...options.filter((option) => place(option) > 0),
    ];
  };
}

interface Props {
  readonly label: string;
  /** What is picked, as it is to be shown. */
  readonly shown: string | undefined;
  readonly placeholder?: string;
  readonly required?: boolean;
  readonly find: FindOptions;
  onPick(value: string): void;
}

/** A combobox. It asks `find` as the user types, so the list behind it can be of any size. */
export function Picker({ label, shown = '', placeholder = 'Search…', required, find, onPick }: Props) {
  const input = useRef<HTMLInputElement>(null);
  /** Undefined while the list is closed. */
  const [text, setText] = useState<string>();
  const isOpen = text !== undefined;
  const open = (): void => setText(text ?? '');
  const close = (): void => setText(undefined);

  return (
    <Labelled label={label}>
      {(id) => (
        <div class="picker">
          <input
            ref={input}
            id={id}
            type="text"
            role="combobox"
            autocomplete="off"
            spellcheck={false}
            required={required}
            aria-autocomplete="list"
            aria-expanded={isOpen}
            aria-controls={`${id}-options`}
            value={text ?? shown}
            placeholder={shown || placeholder}
            onFocus={(event) => event.currentTarget.select()}
            onClick={open}
            onInput={(event) => setText(event.currentTarget.value)}
            onBlur={close}
            onKeyDown={(event) => {
              if (event.key === 'ArrowDown') open();
              if (event.key !== 'Escape' || !isOpen) return;
              event.preventDefault();
              close();
            }}
          />
          {isOpen && input.current && (
            <Options
              input={input.current}
              text={text.trim()}
              find={find}
              onPick={(value) => {
                close();
                onPick(value);
              }}
            />
          )}
        </div>
      )}
    </Labelled>
  );
}

interface OptionsProps extends Pick<Props, 'find' | 'onPick'> {
  /** It keeps the focus, and its keys move through the list. */
  readonly input: HTMLInputElement;
  readonly text: string;
}

function Options({ input, text, find, onPick }: OptionsProps) {
  const settled = useSettled(text);
  const found = useLoad(find, settled);
  const options = found.data ?? [];
  const [active, setActive] = useState(0);
  /** Enter was pressed. It waits for the options of what was typed, and does not take an earlier one. */
  const [isChosen, setChosen] = useState(false);
  const isCurrent = settled === text && !found.stale;
  const idOf = (index: number): string => `${input.id}-option-${index}`;

  useLayoutEffect(() => setActive(0), [found.data]);

  useLayoutEffect(() => {
    if (!isChosen || !isCurrent) return;
    setChosen(false);
    const option = options[active] ?? options[0];
    if (option) onPick(option.value);
  }, [isChosen, isCurrent]);

  useLayoutEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      if (event.key === 'Enter') setChosen(true);
      else if (event.key === 'ArrowDown')
        setActive((last) => Math.max(Math.min(last + 1, options.length - 1), 0));
      else if (event.key === 'ArrowUp') setActive((last) => Math.max(last - 1, 0));
      else return;
      event.preventDefault();
    }
    input.addEventListener('keydown', onKeyDown);
    return () => input.removeEventListener('keydown', onKeyDown);
  }, [options.length]);

  useLayoutEffect(() => {
    input.setAttribute('aria-activedescendant', idOf(active));
    document.getElementById(idOf(active))?.scrollIntoView({ block: 'nearest' });
    return () => input.removeAttribute('aria-activedescendant');
  }, [active]);

  return (
    <div
      id={`${input.id}-options`}
      class="options"
      role="listbox"
      tabIndex={-1}
      aria-busy={!isCurrent}
      onMouseDown={(event) => event.preventDefault()}
    >
      <Loaded from={found}>
        {() => (
          <>
            {options.map(({ value, label, hint }, index) => (
              <div
                key={value}
                id={idOf(index)}
                role="option"
                tabIndex={-1}
                aria-selected={index === active}
                onMouseMove={() => setActive(index)}
                onMouseUp={() => onPick(value)}
              >
                {label} <small>{hint}</small>
              </div>
            ))}
            {options.length === 0 && <p>Nothing matches.</p>}
            {options.length === MAX_OPTIONS && <p>Type to find others.</p>}
          </>
        )}
      </Loaded>
    </div>
  );
}
