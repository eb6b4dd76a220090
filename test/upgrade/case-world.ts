/**
 * What `format-1.case.sql.gz` holds. It was made by giving this to `TestOrg.add` of the release of format 1, in a
 * database of the locale C, whose `lower()` leaves É and Ö as they are.
 */
export const CASE_WORLD = {
  users: {
    émile: null,
    Émile: null,
    ann: null,
    bob: null,
    cy: { fields: { Department: 'Export' } },
    tess: null,
    tom: null,
  },
  objects: {
    Account: {
      default: 'Private',
      fields: {
        Land__c: { type: 'Picklist' },
        Code__c: { type: 'Text', unique: true },
        Key__c: { type: 'Text', unique: true },
      },
    },
    Case: { default: 'Private', fields: { Land__c: { type: 'Picklist' } } },
    Trip__c: { default: 'Read', fields: { Land__c: 'Text' } },
    Visit__c: { default: 'Read', fields: { Land__c: 'Text' } },
  },
  territories: { Abroad: { users: ['tess'] }, Home: { users: ['tom'] } },
  territoryRules: {
    Abroad: { where: [['Land__c', 'notEqual', 'Österreich']], territories: ['Abroad'] },
    Home: { where: [['Land__c', 'equals', 'Österreich']], territories: ['Home'] },
  },
  rules: {
    'Case.Abroad': { where: [['Land__c', 'notEqual', 'Österreich']], to: 'ann' },
    'Case.Home': { where: [['Land__c', 'equals', 'Österreich']], to: 'bob' },
    'Case.Twin': { where: [['Land__c', 'equals', 'Italia']], to: 'émile' },
  },
  restrictions: {
    Trips: {
      object: 'Trip__c',
      userCriteria: "$User.Department = 'Export'",
      recordFilter: "Land__c = 'Österreich'",
    },
    Visits: {
      object: 'Visit__c',
      userCriteria: "$User.Department = 'Export'",
      recordFilter: "Land__c = 'Italia'",
    },
  },
  records: {
    Account: {
      Wien: { Land__c: 'Österreich', Code__c: 'Ä1', Key__c: 'Ü1' },
      Graz: { Land__c: 'österreich', Code__c: 'ä1', Key__c: 'Ü2' },
      Roma: { Land__c: 'Italia', Code__c: 'B1' },
    },
    Case: {
      wien: { Subject: 'wien', Land__c: 'Österreich', AccountId: 'Wien' },
      graz: { Subject: 'graz', Land__c: 'österreich', AccountId: 'Graz' },
      roma: { Subject: 'roma', Land__c: 'Italia', AccountId: 'Roma' },
    },
    Trip__c: { Linz: { Land__c: 'Österreich' }, Steyr: { Land__c: 'österreich' } },
    Visit__c: { Pisa: { Land__c: 'ITALIA' } },
  },
};
