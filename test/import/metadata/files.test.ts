import { symlink, truncate } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readProject } from '../../../src/import/metadata/read-project.ts';
import { draftOf } from '../../../src/model/metadata.ts';
import { definitions, messages, read, role, writeProject, xml } from './project-files.ts';

const labelled = (name: string) => xml('Role', { name });
const labels = (project) => project.roles.map(({ definition }) => definition.label);

describe('finding files', () => {
  test('the later package wins, and any package beats a file outside them', async () => {
    const project = await read({
      'sfdx-project.json': '{"packageDirectories": [{"path": "./zeta"}, {"path": "alpha/"}]}',
      'alpha/roles/ceo.role-meta.xml': labelled('From alpha'),
      'zeta/roles/CEO.role-meta.xml': labelled('From zeta'),
      'zz-backup/roles/CEO.role': labelled('From the backup'),
      'zz-backup/roles/CFO.role': labelled('Only outside'),
    });
    expect(labels(project)).toEqual(['From alpha', 'Only outside']);
    expect(project.warnings).toEqual([
      {
        file: 'zz-backup/roles/CEO.role',
        message: 'skipped CEO: alpha/roles/ceo.role-meta.xml line 2 defines it differently',
      },
    ]);
  });

  test('hidden folders, node_modules, what .forceignore names and look-alikes are left alone', async () => {
    const project = await read({
      ...role('Kept'),
      '.forceignore': '# old\r\nlegacy/\r\n**/Temp*\r\n',
      '.sfdx/roles/A.role': 'broken',
      'node_modules/x/roles/B.role': 'broken',
      'legacy/roles/C.role': 'broken',
      'roles/Temporary.role': 'broken',
      'scripts/bash.profile': 'export PATH=/bin',
      'moderation/Site.Spam.rule-meta.xml': xml('ModerationRule'),
    });
    expect(labels(project)).toEqual(['Kept']);
    expect(project.warnings).toEqual([
      {
        file: '.forceignore',
        message: 'skipped files that bear on access: legacy/roles/C.role, roles/Temporary.role',
      },
    ]);
  });

  test('a link is followed within the project, and never in a circle', async () => {
    const dir = await writeProject({ '.shared/CEO.role': labelled('CEO'), ...role('CFO') });
    await symlink(join(dir, '.shared'), join(dir, 'roles/shared'));
    await symlink(dir, join(dir, 'roles/circle'));
    await symlink(await writeProject(role('Outsider')), join(dir, 'elsewhere'));
    const project = await readProject(dir, draftOf());
    expect(labels(project)).toEqual(['CFO', 'CEO']);
    expect(messages(project)).toEqual(['skipped this link: it is broken, or leads out of the project']);
  });

  test('a folder that is no project is refused', async () => {
    await expect(read({ 'notes.txt': '' })).rejects.toThrow(
      'it has no objects, roles, rules or other metadata',
    );
    await expect(readProject('no/such', draftOf())).rejects.toThrow('no/such: it does not exist');
    await expect(read({ 'sfdx-project.json': '{' })).rejects.toThrow('sfdx-project.json: malformed JSON');
  });
});

describe('encodings', () => {
  const text = labelled('Direção');
  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16 that still declares UTF-8', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-8 that declares UTF-16', Buffer.from(text.replace('UTF-8', 'UTF-16'))],
    ['declared Latin-1', Buffer.from(text.replace('UTF-8', 'ISO-8859-1'), 'latin1')],
    ['blank lines first, and CRLF', Buffer.from(`\n\n${text}`.replaceAll('\n', '\r\n'))],
  ])('%s', async (_, bytes) => {
    const project = await read({ 'roles/A.role': bytes });
    expect([labels(project), project.warnings]).toEqual([['Direção'], []]);
  });

  test('an undeclared code page is assumed, with a warning', async () => {
    const project = await read({ 'roles/A.role': Buffer.from(text, 'latin1') });
    expect(labels(project)).toEqual(['Direção']);
    expect(messages(project)).toEqual(['it is not UTF-8, so it was read as windows-1252']);
  });
});

describe('bad files', () => {
  test.each([
    ['<Role>\n<name>A</label>\n</Role>', 'line 2: malformed XML: unexpected close tag'],
    ['<Role>\n<<<<<<< HEAD\n</Role>', 'line 2: it has a merge conflict marker; resolve the conflict'],
    ['<!DOCTYPE r [<!ENTITY a "b">]>\n<Role/>', 'line 1: metadata cannot have a DOCTYPE or declare entities'],
    ['<Role>\n<name>&a;</name></Role>', 'line 2: malformed XML: undefined entity'],
    ['<Role>'.repeat(40), 'line 1: elements can be nested 32 deep, no more'],
    ['', 'line 1: malformed XML: document must contain a root element'],
    ['<Group/>', 'line 1: a .role file holds <Role>, not <Group>'],
    ['<Role>\n<name>A</name>\n<name>B</name></Role>', 'line 3: <name> is given twice; keep one'],
    [
      '<Role>\n<caseAccessLevel>Write</caseAccessLevel></Role>',
      'line 2: <caseAccessLevel> cannot be "Write"; use one of None, Read, Edit',
    ],
  ])('%j', async (content, message) => {
    await expect(read({ 'roles/A.role': content })).rejects.toThrow(`roles/A.role ${message}`);
  });

  test('a file over the limit is not read', async () => {
    const dir = await writeProject(role('A'));
    await truncate(join(dir, 'roles/A.role'), 33 * 1024 * 1024);
    await expect(readProject(dir, draftOf())).rejects.toThrow('roles/A.role: a metadata file can be 32 MB');
  });

  test('hand-formatted XML is not bad', async () => {
    const content = `<m:Role xmlns:m="x"><!-- note --><m:name>\n  <![CDATA[R&D]]> &amp; more\n</m:name></m:Role>`;
    expect(definitions((await read({ 'roles/A.role': content })).roles)).toMatchObject([
      { label: 'R&D & more' },
    ]);
  });
});
