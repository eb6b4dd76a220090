import { expect, test } from 'vitest';
import { criteriaRule, definitions, messages, object, read, role, rules, xml } from './project-files.ts';

const packages = (...paths) => JSON.stringify({ packageDirectories: paths.map((path) => ({ path })) });
const twoDefaults = {
  'base/objects/Case.object': xml('CustomObject', { sharingModel: 'ReadWrite' }),
  'app/objects/Case.object': xml('CustomObject', { sharingModel: 'Private' }),
};

test("the project's file and its packages are found in any case", async () => {
  const project = await read({ ...twoDefaults, 'sfdx-project.JSON': packages('base', 'App') });
  expect(definitions(project.objects)).toMatchObject([{ sharingModel: 'Private' }]);
});

test('a misspelt package gets a warning, and an empty one does not', async () => {
  const project = await read({
    ...object('Case'),
    'empty/.gitkeep': '',
    'sfdx-project.json': packages('empty', 'objects.'),
  });
  expect(messages(project)).toEqual(['skipped the package objects./: there is no such folder']);
});

test.each(['settings/Sharing.settings', 'app/Help.delegateGroup-meta.XML', 'misc/Own.rule-meta.xml'])(
  'an empty %s gets a warning',
  async (file) => {
    const project = await read({
      ...role('CEO'),
      [file]: '',
      'classes/A.cls-meta.xml': '',
      'json/a.json': '',
    });
    expect(project.warnings).toEqual([
      {
        file,
        message: "skipped this file: its path is that of access metadata, but it is not Salesforce's XML",
      },
    ]);
  },
);

test.each([
  ['Top\u00a0Secret', ['a special space or an invisible character']],
  ['Secret\u200b', ['a special space or an invisible character']],
  ['O\u0308sterreich', ['accents that are separate characters']],
  ['\u00d6sterreich', []],
])('a condition with %j gets the warnings %j', async (value, faults) => {
  const expected = faults.map((fault) => expect.stringContaining(fault));
  const sharingCriteriaRules = criteriaRule('Rest', { role: 'Sales' }, `Type notEqual ${value}`);
  expect(messages(await read(rules('Account', { sharingCriteriaRules })))).toEqual(expected);
  const restriction = xml('RestrictionRule', {
    targetEntity: 'Case',
    userCriteria: `$User.Department = '${value}'`,
    recordFilter: 'OwnerId = $User.Id',
  });
  expect(messages(await read({ 'restrictionRules/Own.rule': restriction }))).toEqual(expected);
});

test('a licence with a no-break space is the same licence', async () => {
  const project = await read({
    'profiles/P.profile': xml('Profile', { userLicense: 'Channel\u00a0Account' }),
  });
  expect([project.profiles[0].definition.license, project.warnings]).toEqual(['Channel Account', []]);
});
