/*
 * What "without case" means, everywhere. `store/fold.ts` makes the same function for PostgreSQL from this table.
 * Neither side may use its own lower-casing, which depends on the locale and on the version of Unicode. Indexes and
 * share rows are made with this, so a change to it is a change of format.
 */

/**
 * Unicode 16's simple lower-case mapping past ASCII, as `first-last:to` in hexadecimal. A run whose `to` follows its
 * `first` is of alternating capitals and small letters. It departs from Unicode in three ways:
 * - A final sigma is a sigma, so that a letter folds alike wherever it stands.
 * - The dotted I and the Kelvin sign stay, so that no other name passes for one in ASCII.
 * - The Roman numerals and the Angstrom sign stay, as some encodings have them and not their small forms.
 */
const RUNS = `
  c0-d6:e0 d8-de:f8 100-12e:101 132-136:133 139-147:13a 14a-176:14b 178:ff 179-17d:17a 181:253 182-184:183
  186:254 187:188 189-18a:256 18b:18c 18e:1dd 18f:259 190:25b 191:192 193:260 194:263 196:269 197:268
  198:199 19c:26f 19d:272 19f:275 1a0-1a4:1a1 1a6:280 1a7:1a8 1a9:283 1ac:1ad 1ae:288 1af:1b0 1b1-1b2:28a
  1b3-1b5:1b4 1b7:292 1b8:1b9 1bc:1bd 1c4:1c6 1c5:1c6 1c7:1c9 1c8:1c9 1ca:1cc 1cb-1db:1cc 1de-1ee:1df
  1f1:1f3 1f2-1f4:1f3 1f6:195 1f7:1bf 1f8-21e:1f9 220:19e 222-232:223 23a:2c65 23b:23c 23d:19a 23e:2c66
  241:242 243:180 244:289 245:28c 246-24e:247 370-372:371 376:377 37f:3f3 386:3ac 388-38a:3ad 38c:3cc
  38e-38f:3cd 391-3a1:3b1 3a3-3ab:3c3 3c2:3c3 3cf:3d7 3d8-3ee:3d9 3f4:3b8 3f7:3f8 3f9:3f2 3fa:3fb
  3fd-3ff:37b 400-40f:450 410-42f:430 460-480:461 48a-4be:48b 4c0:4cf 4c1-4cd:4c2 4d0-52e:4d1 531-556:561
  10a0-10c5:2d00 10c7:2d27 10cd:2d2d 13a0-13ef:ab70 13f0-13f5:13f8 1c89:1c8a 1c90-1cba:10d0 1cbd-1cbf:10fd
  1e00-1e94:1e01 1e9e:df 1ea0-1efe:1ea1 1f08-1f0f:1f00 1f18-1f1d:1f10 1f28-1f2f:1f20 1f38-1f3f:1f30
  1f48-1f4d:1f40 1f59:1f51 1f5b:1f53 1f5d:1f55 1f5f:1f57 1f68-1f6f:1f60 1f88-1f8f:1f80 1f98-1f9f:1f90
  1fa8-1faf:1fa0 1fb8-1fb9:1fb0 1fba-1fbb:1f70 1fbc:1fb3 1fc8-1fcb:1f72 1fcc:1fc3 1fd8-1fd9:1fd0
  1fda-1fdb:1f76 1fe8-1fe9:1fe0 1fea-1feb:1f7a 1fec:1fe5 1ff8-1ff9:1f78 1ffa-1ffb:1f7c 1ffc:1ff3 2126:3c9
  2132:214e 2183:2184 24b6-24cf:24d0 2c00-2c2f:2c30 2c60:2c61 2c62:26b 2c63:1d7d 2c64:27d 2c67-2c6b:2c68
  2c6d:251 2c6e:271 2c6f:250 2c70:252 2c72:2c73 2c75:2c76 2c7e-2c7f:23f 2c80-2ce2:2c81 2ceb-2ced:2cec
  2cf2:2cf3 a640-a66c:a641 a680-a69a:a681 a722-a72e:a723 a732-a76e:a733 a779-a77b:a77a a77d:1d79
  a77e-a786:a77f a78b:a78c a78d:265 a790-a792:a791 a796-a7a8:a797 a7aa:266 a7ab:25c a7ac:261 a7ad:26c
  a7ae:26a a7b0:29e a7b1:287 a7b2:29d a7b3:ab53 a7b4-a7c2:a7b5 a7c4:a794 a7c5:282 a7c6:1d8e a7c7-a7c9:a7c8
  a7cb:264 a7cc:a7cd a7d0:a7d1 a7d6-a7da:a7d7 a7dc:19b a7f5:a7f6 ff21-ff3a:ff41 10400-10427:10428
  104b0-104d3:104d8 10570-1057a:10597 1057c-1058a:105a3 1058c-10592:105b3 10594-10595:105bb
  10c80-10cb2:10cc0 10d50-10d65:10d70 118a0-118bf:118c0 16e40-16e5f:16e60 1e900-1e921:1e922`;

function pairsIn(run: string): [string, string][] {
  const [from, to] = [Number.parseInt(run, 16), Number.parseInt(run.slice(run.indexOf(':') + 1), 16)];
  const last = Number.parseInt(run.slice(run.indexOf('-') + 1), 16);
  const pairs: [string, string][] = [];
  for (let offset = 0; from + offset <= last; offset += to === from + 1 ? 2 : 1)
    pairs.push([String.fromCodePoint(from + offset), String.fromCodePoint(to + offset)]);
  return pairs;
}

/** Each character past ASCII that folds, and to what. */
export const FOLDS: ReadonlyMap<string, string> = new Map(RUNS.trim().split(/\s+/).flatMap(pairsIn));

/** The form in which two texts that differ only in case are equal. It has as many characters as `text`. */
export function fold(text: string): string {
  if (!/\P{ASCII}/u.test(text)) return text.toLowerCase();
  return text.replace(/[A-Z]+|(\P{ASCII})/gu, (found, other?: string) =>
    other ? (FOLDS.get(other) ?? other) : found.toLowerCase(),
  );
}

/** Items by their folded names. A name that two have stands for neither. */
export function byFoldedName<Item>(
  items: Iterable<Item>,
  namesOf: (item: Item) => readonly string[],
): Map<string, Item> {
  const [named, shared] = [new Map<string, Item>(), new Set<string>()];
  for (const item of items) {
    for (const name of namesOf(item).map(fold)) {
      if ((named.get(name) ?? item) !== item) shared.add(name);
      named.set(name, item);
    }
  }
  for (const name of shared) named.delete(name);
  return named;
}
