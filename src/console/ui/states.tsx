import type { ComponentChildren } from 'preact';
import type { Loading } from '../api/use-load.ts';
import { Icon, type IconName } from './icon.tsx';

export type Tone = 'neutral' | 'info' | 'good' | 'warning' | 'bad' | 'special';
export type Level = 'None' | 'Read' | 'Edit' | 'All';

const LEVEL_TONES: Record<Level, Tone> = { None: 'neutral', Read: 'info', Edit: 'good', All: 'special' };

const NOTICE_ICONS: Partial<Record<Tone, IconName>> = { good: 'check', info: 'clock' };

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ComponentChildren }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function LevelBadge({ level }: { level: Level }) {
  return <Badge tone={LEVEL_TONES[level]}>{level}</Badge>;
}

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={NOTICE_ICONS[tone] ?? 'alert'} />
      <div>{children}</div>
    </div>
  );
}

export function Empty(props: { icon: IconName; title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <Icon name={props.icon} />
      <h3>{props.title}</h3>
      {props.children && <p>{props.children}</p>}
    </div>
  );
}

interface LoadedProps<Data> {
  readonly from: Loading<Data>;
  /** What to say meanwhile, where the wait can be long. */
  readonly waiting?: string;
  readonly children: (data: Data) => ComponentChildren;
}

/** Shows the wait, the failure or the data. */
export function Loaded<Data>({ from: { data, error, reload }, waiting, children }: LoadedProps<Data>) {
  if (error) {
    return (
      <Notice tone="bad">
        {error}{' '}
        <button type="button" class="link" onClick={reload}>
          Try again
        </button>
      </Notice>
    );
  }
  if (data !== undefined) return <>{children(data)}</>;
  return (
    <div role="status">
      {waiting && <p class="waiting">{waiting}</p>}
      <div class="skeleton" role="img" aria-label="Loading" />
    </div>
  );
}
