import { expect } from 'vitest';
import { Reader } from '../../reference/query.ts';
import { namesOf, OBJECTS } from '../random-objects.ts';
import { randomQuery } from '../random-query.ts';
import { soqlOf } from '../soql.ts';
import { ACCESS, type ReadApis, relativesOf, rowOf, someRecords } from './asking.ts';

export const REST_READS: ReadApis = {
  async SOQL({ org, rest, reference, random, user }) {
    const [reader, query] = [new Reader(reference, user), randomQuery(random, reference.world)];
    if (!reader.isRefused(query)) {
      const pages = await rest.pages(user, soqlOf(reference.world, query), 7);
      const names = pages.flatMap(({ records }) => records.map(({ Id }) => org.nameOf(Id)));
      const keys = (name: string) => query.orderBy && reader.sortKeys(name, query);
      expect(names.toSorted(), JSON.stringify(query)).toEqual(reader.list(query).toSorted());
      expect(names.map(keys), JSON.stringify(query)).toEqual(reader.list(query).map(keys));
    }
    for (const object of OBJECTS) {
      const from = `FROM ${object} USING SCOPE everything`;
      const rows = await rest.query(user, `SELECT Id, UserRecordAccess.MaxAccessLevel ${from}`);
      const count = await rest.query(user, `SELECT COUNT() ${from}`);
      const visible = reference.visible(user, object);
      expect(
        rows.body.records.map((row) => [org.nameOf(row.Id), row.UserRecordAccess.MaxAccessLevel]),
        object,
      ).toEqual(visible.map((name) => [name, reference.level(user, name)]));
      expect(count.body.totalSize, object).toBe(visible.length);
    }
  },

  async 'REST by Id, and UserRecordAccess'(asking) {
    const { org, rest, reference, user } = asking;
    const records = someRecords(asking);
    for (const name of records) {
      const path = `${reference.item(name).object}/${org.id(name)}`;
      const { status } = await rest.send(user, `GET /sobjects/${path}?fields=Id`);
      expect(status, name).toBe(rowOf(asking, name) ? 200 : 404);
    }
    const ids = records.map((name) => `'${org.id(name)}'`);
    const { body } = await rest.query(
      user,
      `SELECT ${ACCESS.split(' ')} FROM UserRecordAccess WHERE RecordId IN (${ids})`,
    );
    expect(body.records).toMatchObject(records.map((name) => reference.access(user, name)));
  },

  async 'SOQL parents and children, through queryAll'({ org, rest, reference, user }) {
    const reader = new Reader(reference, user);
    const shown = 'Id, UserRecordAccess.MaxAccessLevel';
    const found = (row) => [org.nameOf(row.Id), row.UserRecordAccess.MaxAccessLevel];
    const wanted = (name: string) => [name, reference.level(user, name)];
    for (const object of OBJECTS) {
      const { parents, lists } = relativesOf(reference, user, object);
      const selection = [
        shown,
        ...parents.map((key) => `${key}.Id`),
        ...lists.map(([key]) => `(SELECT ${shown} FROM ${key})`),
      ];
      const soql = `SELECT ${selection} FROM ${object} USING SCOPE everything`;
      const { body } = await rest.send(user, `GET /queryAll?q=${encodeURIComponent(soql)}`);
      expect(
        body.records.map((row) => [
          found(row),
          parents.map((key) => (row[key] ? org.nameOf(row[key].Id) : undefined)),
          lists.map(([key]) => row[key]?.records.map(found) ?? []),
        ]),
        object,
      ).toEqual(
        reference
          .visible(user, object)
          .map((name) => [
            wanted(name),
            parents.map((key) => reader.parent(name, key)),
            lists.map(([, list]) => reader.children(name, list).map(wanted)),
          ]),
      );
    }
  },

  async 'REST collections'(asking) {
    const { org, rest, reference, user } = asking;
    for (const object of OBJECTS) {
      const names = namesOf(reference.world, object);
      if (names.length === 0) continue;
      const [ids, path] = [names.map((name) => org.id(name)), `/composite/sobjects/${object}`];
      const replies = [
        await rest.send(user, `GET ${path}?fields=Id&ids=${ids}`),
        await rest.send(user, `POST ${path}`, { ids, fields: ['Id'] }),
      ];
      for (const { body } of replies)
        expect(
          body.map((row) => row?.Id),
          object,
        ).toEqual(names.map((name) => rowOf(asking, name)?.Id));
    }
  },

  async 'REST by a unique field'({ org, rest, reference, random, user }) {
    for (const name of random.shuffled(namesOf(reference.world, 'Project__c')).slice(0, 8)) {
      const { status, body } = await rest.send(user, `GET /sobjects/Project__c/Key__c/${name}?fields=Id`);
      const expected = reference.level(user, name) === 'None' ? 404 : org.id(name);
      expect(body.Id ?? status, name).toBe(
        reference.canReadField(user, 'Project__c', 'Key__c') ? expected : 400,
      );
    }
  },

  async "an administrator's UserRecordAccess, and Rowcause-Run-As"(asking) {
    const { org, rest, reference, user } = asking;
    const records = someRecords(asking);
    const ids = records.map((name) => `'${org.id(name)}'`);
    const { body } = await rest.query(
      'admin',
      `SELECT ${ACCESS.split(' ')} FROM UserRecordAccess WHERE UserId = '${org.id(user)}' AND RecordId IN (${ids})`,
    );
    expect(body.records).toMatchObject(records.map((name) => reference.access(user, name)));
    for (const object of OBJECTS) {
      const soql = encodeURIComponent(`SELECT Id FROM ${object} USING SCOPE everything`);
      const { body } = await rest.send('admin', `GET /query?q=${soql}`, undefined, {
        'rowcause-run-as': user,
      });
      expect(
        body.records.map(({ Id }) => org.nameOf(Id)),
        object,
      ).toEqual(reference.visible(user, object));
    }
  },
};
