import { useState } from 'preact/hooks';
import { FIELDS, type Field, loadObjects, type ObjectSummary } from '../api/objects.ts';
import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import { goTo, linkTo, type Params } from '../place.ts';
import { SearchBox } from '../ui/controls.tsx';
import { Page } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { RowLink } from '../ui/table.tsx';
import { Editor } from './editor.tsx';
import { ObjectRules } from './object-rules.tsx';
import { Outcome } from './outcome.tsx';
import { RULE, type Rule, type Saved } from './rule.ts';

type CountedObject = ObjectSummary & { readonly rules: number };

const queryRuleObjects = operation<{ sharingRules: { object: string }[] }>('{ sharingRules { object } }');

async function loadCountedObjects(_: object, signal?: AbortSignal): Promise<CountedObject[]> {
  const [objects, { sharingRules }] = await Promise.all([
    loadObjects({}, signal),
    queryRuleObjects({}, signal),
  ]);
  return objects.map((each) => ({
    ...each,
    rules: sharingRules.filter(({ object }) => object === each.name).length,
  }));
}

const loadForEditor = operation<{ objects: { fields: Field[] }[]; sharingRules: Rule[] }>(`
  query ($object: String!) { objects(names: [$object]) { ${FIELDS} } sharingRules(object: $object) { ${RULE} } }`);

export function RulesPage({ params }: { params: Params }) {
  const objects = useLoad(loadCountedObjects, {});
  const [last, setLast] = useState<Saved & { object: string }>();

  function content(all: readonly CountedObject[]) {
    const object = params.object
      ? all.find(({ name }) => name === params.object)
      : (all.find(({ rules }) => rules > 0) ?? all[0]);
    if (!object) return <Empty icon="record" title={`There is no object ${params.object}`} />;
    const { name } = object;
    function onSaved(saved: Saved): void {
      setLast({ ...saved, object: name });
      objects.reload();
      goTo(linkTo('rules', { object: name }));
    }
    if (params.new || params.edit) {
      return <Editing key={`${name} ${params.edit}`} object={name} name={params.edit} onSaved={onSaved} />;
    }
    return (
      <>
        {last?.object === name && <Outcome {...last} />}
        <div class="with-index">
          <ObjectIndex objects={all} selected={name} />
          <ObjectRules key={name} object={object} onSaved={onSaved} />
        </div>
      </>
    );
  }

  return (
    <Page title="Rules" about="What opens an object's records beyond its default.">
      <Loaded from={objects}>{content}</Loaded>
    </Page>
  );
}

function ObjectIndex({ objects, selected }: { objects: readonly CountedObject[]; selected: string }) {
  const [search, setSearch] = useState('');
  const found = objects.filter(({ name, label }) =>
    `${name} ${label}`.toLowerCase().includes(search.toLowerCase()),
  );
  return (
    <nav class="card index" aria-label="Objects">
      <SearchBox label="Search objects" onSearch={setSearch} />
      <ul>
        {found.map(({ name, label, rules }) => (
          <li key={name}>
            <RowLink href={linkTo('rules', { object: name })} current={name === selected}>
              {label}
            </RowLink>
            {rules > 0 && <span class="muted">{rules}</span>}
          </li>
        ))}
        {found.length === 0 && <li class="muted">No object matches.</li>}
      </ul>
    </nav>
  );
}

function Editing(props: { object: string; name: string | undefined; onSaved(saved: Saved): void }) {
  const { object, name, onSaved } = props;
  const loading = useLoad(loadForEditor, { object });
  return (
    <Loaded from={loading}>
      {({ objects, sharingRules }) => {
        const rule = sharingRules.find((each) => each.name === name);
        if (name && !rule) return <Empty icon="rule" title={`There is no rule ${object}.${name}`} />;
        // An edit builds on the change that is waiting, as the gateway's does.
        const latest = rule?.pending?.next ?? rule;
        return <Editor object={object} fields={objects[0]?.fields ?? []} rule={latest} onSaved={onSaved} />;
      }}
    </Loaded>
  );
}
