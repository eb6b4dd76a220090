import type { ComponentChildren } from 'preact';
import { useEffect, useId, useState } from 'preact/hooks';
import { Icon } from './icon.tsx';

const TYPING_MS = 200;

/** The text, once the typing has paused. */
export function useSettled(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), TYPING_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}

export function SearchBox({ label, onSearch }: { label: string; onSearch(text: string): void }) {
  const [text, setText] = useState('');
  const settled = useSettled(text.trim());
  useEffect(() => onSearch(settled), [settled]);
  return (
    <div class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
    </div>
  );
}

/** `children` gets the id that ties the control to its label. */
export function Labelled(props: { label: string; children: (id: string) => ComponentChildren }) {
  const id = useId();
  return (
    <div class="labelled">
      <label for={id}>{props.label}</label>
      {props.children(id)}
    </div>
  );
}

interface Control {
  readonly label: string;
  readonly value: string;
  onChange(value: string): void;
}

interface TextFieldProps extends Control {
  readonly type?: 'text' | 'date';
  readonly placeholder?: string;
  readonly required?: boolean;
  readonly readOnly?: boolean;
  readonly suggestions?: readonly string[];
}

export function TextField({ label, onChange, type = 'text', suggestions, ...input }: TextFieldProps) {
  return (
    <Labelled label={label}>
      {(id) => (
        <>
          <input
            {...input}
            id={id}
            type={type}
            autocomplete="off"
            list={suggestions && `${id}-values`}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          <datalist id={`${id}-values`}>
            {suggestions?.map((value) => (
              <option key={value} value={value} />
            ))}
          </datalist>
        </>
      )}
    </Labelled>
  );
}

interface Choice extends Control {
  /** Labels by value. */
  readonly options: Readonly<Record<string, string>>;
}

/** A value that is not among the options is shown too, so the control never says other than what is held. */
export function Select({ label, options, value, onChange }: Choice) {
  return (
    <Labelled label={label}>
      {(id) => (
        <div class="picker">
          <select id={id} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
            {!Object.hasOwn(options, value) && <option value={value}>{value}</option>}
            {Object.entries(options).map(([option, text]) => (
              <option key={option} value={option}>
                {text}
              </option>
            ))}
          </select>
        </div>
      )}
    </Labelled>
  );
}

/** Radio buttons, drawn as one bar. */
export function Segments({ label, options, value, onChange }: Choice) {
  const name = useId();
  return (
    <div class="segments" role="radiogroup" aria-label={label}>
      {Object.entries(options).map(([option, text]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          {text}
        </label>
      ))}
    </div>
  );
}
