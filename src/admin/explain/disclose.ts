import { isAtLeast, type Level } from '../../model/level.ts';
import { groupBy } from '../../model/memo.ts';
import { objectNamed } from '../../model/object.ts';
import { fetchById } from '../../records/read/by-id.ts';
import { isReadable } from '../../records/read/query.ts';
import type { Reader } from '../../records/read/reader.ts';
import { nameFieldOf } from '../words.ts';
import type { Path, ToldPath } from './paths.ts';
import type { Mention } from './step.ts';

/**
 * The paths that someone who is no administrator may know of: those that tell only of records and fields that they
 * can read. The others leave no trace, not even their number. If the rest fall short of `level`, which the caller
 * knows anyway, one path with no steps stands for them.
 */
export async function disclose(reader: Reader, told: readonly ToldPath[], level: Level): Promise<Path[]> {
  const { viewer } = reader;
  const mentions = told.flatMap((each) => each.mentions).filter((mention) => mention !== undefined);
  const readable = new Set<string>();
  for (const [object, some] of groupBy(mentions, (mention) =>
    objectNamed(viewer.org.objects, mention.object),
  )) {
    const ids = [...new Set(some.map(({ id }) => id))];
    for (const id of (await fetchById(reader, object, ids)).keys()) readable.add(id);
  }
  const mayKnow = (mention: Mention | undefined): boolean => {
    if (!mention || !readable.has(mention.id)) return false;
    const object = objectNamed(viewer.org.objects, mention.object);
    // Whatever is mentioned is called by its name.
    return [nameFieldOf(object) ?? 'Id', ...(mention.fields ?? [])].every((name) => {
      const field = object.fields.get(name);
      return field !== undefined && isReadable(viewer, object, field);
    });
  };
  // Anyone at all can ask as a guest, and the names of rules are not for them.
  const open = viewer.user.audience === 'guest' ? [] : told.filter((each) => each.mentions.every(mayKnow));
  const paths = open.map(({ path }) => path);
  if (paths.some((path) => isAtLeast(path.level, level))) return paths;
  const sentence = 'The reason involves something that is hidden from you; an administrator can see it.';
  return [{ cause: 'Undisclosed', level, grantedLevel: level, sentence, steps: [], limits: [] }, ...paths];
}
