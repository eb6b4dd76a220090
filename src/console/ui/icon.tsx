const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

/** Strokes on a grid of 20 by 20. */
const SHAPES = {
  alert: 'M10 3 2.5 16.5h15zM10 8.5v3.5M10 14.3v.1',
  blocked: `${circle(10, 10, 7)}M5 5l10 10`,
  check: 'm4.5 10.5 3.5 3.5 7.5-8',
  chevron: 'm8 5 5 5-5 5',
  clock: `${circle(10, 10, 7)}M10 6v4l3 2`,
  close: 'm5.5 5.5 9 9m0-9-9 9',
  code: 'm7 6-4 4 4 4m6-8 4 4-4 4',
  eye: `M2 10s3-5.5 8-5.5 8 5.5 8 5.5-3 5.5-8 5.5S2 10 2 10${circle(10, 10, 2.2)}`,
  globe: `${circle(10, 10, 7)}M3 10h14M10 3c-4 4-4 10 0 14 4-4 4-10 0-14`,
  group: `${circle(7.5, 7, 2.7)}M2.5 16c0-5 10-5 10 0M13 4.5c3 .5 3 4.5 0 5m2 2.7c1.5.6 2.5 1.8 2.5 3.8`,
  key: `${circle(6.5, 13.5, 3.2)}M9 11l7.5-7.5M14 6l2.5 2.5`,
  list: 'M7 5.5h10M7 10h10M7 14.5h10M3.5 5.5h.1m-.1 4.5h.1m-.1 4.5h.1',
  plus: 'M10 4.5v11M4.5 10h11',
  pulse: 'M2 10.5h3.5l2.5-6 4 11 2.5-5H18',
  record: 'M5 2.5h6.5L15.5 6.5v11H5zM11 3v4h4M8 11h4.5M8 14h4.5',
  rule: 'M3 4h14l-5.5 6.5V16l-3-1.5v-4z',
  search: `${circle(9, 9, 5.5)}M13 13l4 4`,
  tree: 'M7.5 3h5v4h-5zM2.5 13h5v4h-5zm10 0h5v4h-5zM10 7v3m-5 3v-3h10v3',
  user: `${circle(10, 6.5, 3.2)}M4 17c0-6.5 12-6.5 12 0`,
};

export type IconName = keyof typeof SHAPES;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={SHAPES[name]} />
    </svg>
  );
}
