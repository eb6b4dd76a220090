import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import type { User } from '../api/users.ts';
import { counted, formatNumber } from '../ui/format.ts';
import { LevelBadge, Loaded } from '../ui/states.tsx';

const LEVELS = ['Read', 'Edit', 'All'] as const;

const loadCounts = operation<{ accessCounts: Record<(typeof LEVELS)[number], number> }>(
  'query ($userId: ID!, $object: String!) { accessCounts(userId: $userId, object: $object) { Read Edit All } }',
);

export function LevelCounts({ user, object }: { user: User; object: string }) {
  const loading = useLoad(loadCounts, { userId: user.Id, object });
  return (
    <div class="level-counts">
      <Loaded from={loading}>
        {({ accessCounts: counts }) => (
          <>
            <p>
              {user.Name} can see <b>{counted(counts.Read + counts.Edit + counts.All, 'record')}</b>
            </p>
            {LEVELS.map((level) => (
              <span key={level}>
                <LevelBadge level={level} /> {formatNumber(counts[level])}
              </span>
            ))}
          </>
        )}
      </Loaded>
    </div>
  );
}
