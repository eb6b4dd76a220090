import type { ComponentChildren } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { goTo } from '../place.ts';
import { Icon } from './icon.tsx';

interface Titled {
  readonly title: string;
  /** Controls, beside the title. */
  readonly tools?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Page({ title, about, tools, children }: Titled & { about: string }) {
  useEffect(() => {
    document.title = `${title} · Rowcause`;
    scrollTo(0, 0);
  }, [title]);
  return (
    <>
      <header class="page-head">
        <div>
          <h1>{title}</h1>
          <p>{about}</p>
        </div>
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
    </>
  );
}

export function Card({ title, tools, children }: Titled) {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {tools}
      </header>
      {children}
    </section>
  );
}

/** The details of a row, beside its list. The focus stays in the list, and Escape goes to `closeLink`. */
export function Panel({ title, tools, closeLink, children }: Titled & { closeLink: string }) {
  const panel = useRef<HTMLElement>(null);
  // On a narrow screen it is not beside the list, and may be out of sight.
  useEffect(() => panel.current?.firstElementChild?.scrollIntoView({ block: 'nearest' }), []);
  useEffect(() => {
    function onKeyDown({ key, defaultPrevented }: KeyboardEvent): void {
      if (key === 'Escape' && !defaultPrevented) goTo(closeLink);
    }
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, [closeLink]);
  return (
    <aside ref={panel} class="card panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {tools}
        <a class="button quiet" href={closeLink} aria-label="Close">
          <Icon name="close" />
        </a>
      </header>
      {children}
    </aside>
  );
}

export function Facts({ facts }: { facts: Readonly<Record<string, ComponentChildren>> }) {
  return (
    <dl class="facts">
      {Object.entries(facts).map(([term, value]) => (
        <div key={term}>
          <dt>{term}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
