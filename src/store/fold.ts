import { type SQL, sql } from 'drizzle-orm';
import { FOLDS } from '../model/fold.ts';
import { groupBy } from '../model/memo.ts';
import { type Db, query } from './database.ts';

/** `fold` of `model/fold.ts`. The result sorts by the database's collation. */
export function foldSql(text: SQL): SQL {
  return sql`rowcause.fold(${text})`;
}

function hexOf(character: string): string {
  return Buffer.from(character).toString('hex');
}

/** A bracket expression for these code points, or bytes. */
function anyOf(codes: readonly number[]): string {
  const [all, written] = [new Set(codes), (code: number) => `\\x${code.toString(16)}`];
  const ends = [...all].sort((a, b) => a - b).filter((code) => !all.has(code - 1) || !all.has(code + 1));
  return `[${ends.map((code) => `${all.has(code - 1) ? '-' : ''}${written(code)}`).join('')}]`;
}

/**
 * An expression for the pattern that finds a character which may fold. SQL_ASCII takes each byte for a character.
 * EUC_JP has the one capital, Ģ, whose small letter its encoding lacks, so there it stays.
 */
function candidates(): string {
  const capitals = [...FOLDS.keys()];
  const byLeadingBytes = groupBy(capitals, (capital) => hexOf(capital).slice(0, -2).replace(/../g, '\\x$&'));
  const asBytes = [...byLeadingBytes].map(
    ([leading, some]) => leading + anyOf(some.flatMap((capital) => [...Buffer.from(capital).subarray(-1)])),
  );
  return `case getdatabaseencoding()
    when 'UTF8' then $$${anyOf(capitals.flatMap((capital) => capital.codePointAt(0) ?? []))}$$
    when 'SQL_ASCII' then $$${asBytes.join('|')}$$
    when 'EUC_JP' then $$(?!\\x8faabc)[^[:ascii:]]$$
    else '[^[:ascii:]]' end`;
}

/**
 * The functions are written in ASCII, so they are the same whatever the encoding, the locale and the build, also once
 * a dump has been restored elsewhere. `translate` would search the whole table for every character.
 *
 * - `fold` is inlined, so text with no capital past ASCII costs no call. In UTF-8, ASCII is told by its length, which
 *   halves the time of a scan.
 * - `fold_past_ascii` makes one pass for each different capital, as most texts have few. One with many is folded
 *   character by character.
 */
export async function createFoldFunctions(db: Db): Promise<void> {
  const table = JSON.stringify(Object.fromEntries([...FOLDS].map((pair) => pair.map(hexOf))));
  await query(
    db,
    sql.raw(`create or replace function rowcause.fold_candidates() returns text
      language plpgsql immutable parallel safe as $body$ begin return ${candidates()}; end $body$;

      create or replace function rowcause.fold_in_utf8() returns boolean
      language plpgsql immutable parallel safe as $body$ begin return getdatabaseencoding() = 'UTF8'; end $body$;

      create or replace function rowcause.fold_character(text) returns text language sql stable parallel safe
      return coalesce(convert_from(decode('${table}'::jsonb ->> encode(convert_to($1, 'UTF8'), 'hex'), 'hex'), 'UTF8'), $1);

      create or replace function rowcause.fold_past_ascii(text) returns text
      language plpgsql immutable strict parallel safe cost 10 as $body$
      declare
        folded text collate "C" := lower($1 collate "C");
        unseen text collate "C" := folded;
        letter text collate "C";
      begin
        for pass in 1..32 loop
          letter := substring(unseen from rowcause.fold_candidates());
          if letter is null then return folded; end if;
          folded := replace(folded, letter, rowcause.fold_character(letter));
          unseen := replace(unseen, letter, '');
        end loop;
        return (select string_agg(coalesce(rowcause.fold_character(parts[1]), parts[2]), '' order by place)
          from regexp_matches(folded, '(' || rowcause.fold_candidates() || ')|(.)', 'g') with ordinality as each (parts, place));
      end $body$;

      create or replace function rowcause.fold(text) returns text language sql immutable parallel safe
      return case when rowcause.fold_in_utf8() and octet_length($1) = length($1) then lower($1 collate "C")
        when $1 collate "C" ~ rowcause.fold_candidates() then rowcause.fold_past_ascii($1) collate "C"
        else lower($1 collate "C") end`),
  );
}
