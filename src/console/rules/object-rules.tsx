import { useState } from 'preact/hooks';
import type { ObjectSummary } from '../api/objects.ts';
import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import { linkTo } from '../place.ts';
import { SearchBox } from '../ui/controls.tsx';
import { formatTime } from '../ui/format.ts';
import { Icon } from '../ui/icon.tsx';
import { Card, Facts } from '../ui/layout.tsx';
import { Badge, Empty, Loaded, Notice } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { RULE, type Rule, type Saved } from './rule.ts';
import { RuleTable } from './rule-table.tsx';
import { describeModel } from './words.ts';

const EFFECTS = {
  Restrict: 'Takes access away',
  Scoping: 'Narrows lists',
  FieldRestrict: 'On other records, conceals the fields in',
};

interface RestrictionRule {
  readonly label: string;
  readonly active: boolean;
  readonly enforcementType: keyof typeof EFFECTS;
  readonly classification: { readonly names: readonly string[] } | null;
  readonly problem: string | null;
  readonly userCriteria: string;
  readonly recordFilter: string;
}

const loadRules = operation<{ sharingRules: Rule[]; restrictionRules: RestrictionRule[] }>(`
  query ($object: String) {
    sharingRules(object: $object) { ${RULE} }
    restrictionRules(object: $object) { label active enforcementType userCriteria recordFilter problem classification { names } }
  }`);

export function ObjectRules({ object, onSaved }: { object: ObjectSummary; onSaved(saved: Saved): void }) {
  const rules = useLoad(loadRules, { object: object.name }, ({ sharingRules }) =>
    sharingRules.some(({ pending }) => pending?.job?.finished === false),
  );
  const [search, setSearch] = useState('');
  const matches = ({ name, label, sharedTo }: Rule): boolean =>
    `${name} ${label} ${sharedTo.name ?? ''}`.toLowerCase().includes(search.toLowerCase());
  const restrictions = rules.data?.restrictionRules ?? [];
  const canHaveRules = object.kind === 'owned';
  const tools = (
    <>
      <SearchBox label="Search rules" onSearch={setSearch} />
      <a class="button primary" href={linkTo('rules', { object: object.name, new: 'rule' })}>
        <Icon name="plus" />
        New rule
      </a>
    </>
  );
  return (
    <div class="column">
      {object.suspension && (
        <Notice tone="warning">
          Sharing has been suspended since {formatTime(object.suspension.since)}. Records that come to match a
          rule are not shared until it is resumed.
        </Notice>
      )}
      <Card title={object.label} tools={canHaveRules && tools}>
        <Facts
          facts={{
            'Internal default': describeModel(object.sharingModel),
            'External default': describeModel(object.externalSharingModel),
            'Superiors inherit access': object.grantAccessUsingHierarchies ? 'Yes' : 'No',
          }}
        />
        <Loaded from={rules}>
          {({ sharingRules }) =>
            canHaveRules ? (
              <RuleTable
                object={object.name}
                rules={sharingRules.filter(matches)}
                empty={search ? 'No rule matches' : 'No sharing rules yet'}
                onSaved={(saved) => {
                  rules.reload();
                  onSaved(saved);
                }}
              />
            ) : (
              <Empty icon="record" title="Its records follow their masters">
                It can have no sharing rules of its own.
              </Empty>
            )
          }
        </Loaded>
      </Card>
      {restrictions.length > 0 && <Restrictions rules={restrictions} />}
    </div>
  );
}

function Restrictions({ rules }: { rules: readonly RestrictionRule[] }) {
  return (
    <Card title="Restriction and scoping rules">
      <Table
        label="Restriction and scoping rules"
        rows={rules}
        empty={null}
        columns={[
          {
            title: 'Rule',
            cell: ({ label, enforcementType, classification, problem }) => (
              <>
                {label}
                <small>
                  {EFFECTS[enforcementType]} {classification?.names.join(', ')}
                </small>
                {problem && <small class="problem">It {problem}</small>}
              </>
            ),
          },
          { title: 'For users with', cell: ({ userCriteria }) => <code>{userCriteria}</code> },
          { title: 'Keeps records with', cell: ({ recordFilter }) => <code>{recordFilter}</code> },
          {
            title: 'State',
            class: 'narrow',
            cell: ({ active }) => (active ? <Badge tone="good">Active</Badge> : <Badge>Inactive</Badge>),
          },
        ]}
      />
    </Card>
  );
}
