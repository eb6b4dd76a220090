import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import { linkTo } from '../place.ts';
import { formatNumber, inWords } from '../ui/format.ts';
import { Card, Page } from '../ui/layout.tsx';
import { Badge, Empty, Loaded, type Tone } from '../ui/states.tsx';
import { RowLink, Table } from '../ui/table.tsx';
import { ShareChart, type ShareTable } from './share-chart.tsx';

interface Finding {
  readonly kind: string;
  readonly severity: 'Critical' | 'Warning' | 'Notice';
  readonly message: string;
  readonly advice: string;
}

interface RuleCount {
  readonly object: string;
  readonly rules: number;
  readonly maxRules: number;
  readonly criteriaRules: number;
  readonly maxCriteriaRules: number;
}

const loadHealth = operation<{
  healthReport: { findings: Finding[]; shareTables: ShareTable[]; ruleCounts: RuleCount[] };
}>(`{
  healthReport {
    findings { kind severity message advice }
    shareTables { object records rows bytes causes { cause rows } growth { rows } }
    ruleCounts { object rules maxRules criteriaRules maxCriteriaRules }
  }
}`);

const TONES: Record<Finding['severity'], Tone> = { Critical: 'bad', Warning: 'warning', Notice: 'neutral' };

export function HealthPage() {
  const health = useLoad(loadHealth, {});
  return (
    <Page title="Health" about="What is slow, idle or near a limit, and what to do about it.">
      <Loaded from={health} waiting="Going through the rules and the share tables…">
        {({ healthReport: { findings, shareTables, ruleCounts } }) => (
          <>
            <div class="split">
              <Card title="Findings">
                <Findings findings={findings} />
              </Card>
              <Card title="Rules against their limits">
                <RuleCounts counts={ruleCounts} />
              </Card>
            </div>
            <Card title="Share rows by cause">
              <ShareChart tables={shareTables} />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}

/** Findings of one kind fold together, since a large org can have hundreds. */
function Findings({ findings }: { findings: readonly Finding[] }) {
  if (findings.length === 0) return <Empty icon="check" title="Nothing needs attention" />;
  const kinds = [...new Set(findings.map(({ kind }) => kind))];
  return kinds.map((kind) => {
    const ofKind = findings.filter((finding) => finding.kind === kind);
    const worst = ofKind[0]?.severity ?? 'Notice';
    return (
      <details key={kind} class="findings" open={ofKind.length <= 3}>
        <summary>
          <h3>{inWords(kind)}</h3> <span class="muted">{formatNumber(ofKind.length)}</span>
          <Badge tone={TONES[worst]}>{worst}</Badge>
        </summary>
        <ul>
          {ofKind.map(({ message, advice }) => (
            <li>
              {message}
              <small>{advice}</small>
            </li>
          ))}
        </ul>
      </details>
    );
  });
}

function RuleCounts({ counts }: { counts: readonly RuleCount[] }) {
  const usage = (used: number, limit: number) => (
    <>
      {formatNumber(used)} <span class="muted">of {formatNumber(limit)}</span>
      <progress aria-hidden="true" value={used} max={limit} />
    </>
  );
  return (
    <Table
      label="Rule counts"
      rows={counts}
      empty={<Empty icon="rule" title="The org has no sharing rules" />}
      columns={[
        {
          title: 'Object',
          cell: ({ object }) => <RowLink href={linkTo('rules', { object })}>{object}</RowLink>,
        },
        { title: 'All rules', cell: (row) => usage(row.rules, row.maxRules) },
        { title: 'By criteria', cell: (row) => usage(row.criteriaRules, row.maxCriteriaRules) },
      ]}
    />
  );
}
