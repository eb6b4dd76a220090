// Fails if an import under src/ points up the list of rooms, or sideways. Biome finds cycles.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

const FLOORS = [
  ['cli', 'index.ts'],
  ['library'],
  ['server'],
  ['graphql', 'rest', 'console'],
  ['admin', 'import'],
  ['records'],
  ['visibility', 'recalc'],
  ['store'],
  ['access'],
  ['model'],
];
/** Rooms on one floor are apart, but for these doors. */
const DOORS = ['import > admin'];
const FACES = FLOORS.find((rooms) => rooms.includes('graphql'));
const SQL = /^(store|drizzle-orm|postgres)$/;

const roomOf = (path) => path.split(sep)[0];
const floorOf = (room) => FLOORS.findIndex((rooms) => rooms.includes(room));

function problemWith(file, specifier) {
  const from = roomOf(file);
  const isOurs = specifier.startsWith('.');
  const to = isOurs ? roomOf(join(dirname(file), specifier)) : specifier.split('/')[0];
  if (FACES.includes(from) && SQL.test(to)) return `${from} is a face, and holds no SQL`;
  if (from === 'console' && to !== from && to !== 'preact') return 'the console knows only the public API';
  if (!isOurs || from === to || DOORS.includes(`${from} > ${to}`)) return undefined;
  if (floorOf(from) < 0) return `${from} is not in the list of rooms`;
  return floorOf(to) > floorOf(from) ? undefined : `${to} is not below ${from}`;
}

for (const file of readdirSync('src', { recursive: true }).filter((name) => /\.tsx?$/.test(name))) {
  const source = readFileSync(join('src', file), 'utf8');
  for (const [, specifier] of source.matchAll(/(?:\bfrom |\bimport[ (])'([^']+)'/g)) {
    const problem = problemWith(file, specifier);
    if (!problem) continue;
    console.error(`src/${file} imports ${specifier}: ${problem}`);
    process.exitCode = 1;
  }
}
