import { sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import { type Db, literal, query, queryOne } from './database.ts';
import type { ComponentChange } from './org-store.ts';

/** What text the database can hold. */
export class Encoding {
  readonly #name: string;
  /** Matches a character that it cannot. Undefined if there is none. */
  readonly #lacked: RegExp | undefined;

  static async of(db: Db): Promise<Encoding> {
    const { name, width } = await queryOne<{ name: string; width: number }>(
      db,
      sql`select name, pg_encoding_max_length(pg_char_to_encoding(name)) as width from getdatabaseencoding() name`,
    );
    // SQL_ASCII keeps whatever bytes it is given.
    if (name === 'UTF8' || name === 'SQL_ASCII') return new Encoding(name);
    const held = await charactersHeld(db, width === 1 ? LAST_CODE_POINT.narrow : LAST_CODE_POINT.wide);
    return new Encoding(name, new RegExp(`[^\\p{ASCII}${held.replace(/\p{ASCII}/gu, '')}]`, 'u'));
  }

  private constructor(name: string, lacked?: RegExp) {
    this.#name = name;
    this.#lacked = lacked;
  }

  /** Why the text cannot be stored, to follow the name of what has it. Undefined if it can. */
  obstacleTo(text: string): string | undefined {
    const [character] = this.#lacked?.exec(text) ?? [];
    return (
      character && `has the character "${character}", which the database's encoding, ${this.#name}, lacks`
    );
  }

  /** For a message of our own that must be stored whatever it quotes. */
  approximate(text: string): string {
    return this.#lacked ? text.replace(new RegExp(this.#lacked, 'gu'), '?') : text;
  }
}

/** Refuses a component that has text which cannot be stored, and says where in it that is. */
export function checkEncodable(encoding: Encoding, changes: readonly ComponentChange[]): void {
  const check = (value: unknown, path: string): void => {
    const obstacle = typeof value === 'string' && encoding.obstacleTo(value);
    if (obstacle) throw new RowcauseError('INVALID_METADATA', `${path} ${obstacle}`);
    if (typeof value !== 'object' || value === null) return;
    for (const [key, part] of Object.entries(value))
      check(part, `${path}.${Array.isArray(value) && typeof part?.name === 'string' ? part.name : key}`);
  };
  for (const { kind, name, after } of changes) {
    check(name, `The name of ${kind} ${name}`);
    check(after, `${kind} ${name}`);
  }
}

/** No encoding of one byte a character, and none of several, has anything past these. */
const LAST_CODE_POINT = { narrow: 0x25ff, wide: 0x2ffff };

/**
 * Those past ASCII. PostgreSQL has no list of them, so each is tried, there and back: EUC_JIS_2004 and EUC_TW take in
 * some that they then refuse to give out.
 */
function charactersHeld(db: Db, last: number): Promise<string> {
  return db.transaction(async (tx) => {
    await query(
      tx,
      sql`do $$ declare held text := ''; tried text; begin
            for point in 128..${literal(last)} loop
              begin
                tried := unistr(chr(92) || '+' || lpad(to_hex(point), 6, '0'));
                perform convert_to(tried, 'UTF8');
                held := held || tried;
              exception when untranslatable_character or syntax_error or character_not_in_repertoire then null;
              end;
            end loop;
            perform set_config('rowcause.held', held, true);
          end $$`,
    );
    return (await queryOne<{ held: string }>(tx, sql`select current_setting('rowcause.held') as held`)).held;
  });
}
