import type { BuiltInObject, FieldDefinition, FieldType } from './object.ts';
import { lookup, text } from './setup-objects.ts';

/** Fields of one type. Each is an API name, then `=` and its label if that does not follow from the name. */
function typed(type: FieldType, ...entries: string[]): FieldDefinition[] {
  return entries.map((entry) => {
    const [name = entry, label] = entry.split('=');
    return { name, type, ...(label && { label }) };
  });
}

function texts(length: number, ...entries: string[]): FieldDefinition[] {
  return typed('Text', ...entries).map((field) => ({ ...field, length }));
}

/** The parts of a compound address field. */
function address(kind = ''): FieldDefinition[] {
  const part = (name: string, label = name): string => `${kind}${name}=${`${kind} ${label}`.trim()}`;
  return [
    { name: `${kind}Street`, type: 'TextArea', length: 255 },
    ...texts(40, part('City')),
    ...texts(80, part('State', 'State/Province'), part('Country')),
    ...texts(20, part('PostalCode', 'Zip/Postal Code')),
    ...typed('Picklist', part('StateCode', 'State/Province Code'), part('CountryCode', 'Country Code')),
    ...typed('Number', part('Latitude'), part('Longitude')),
  ];
}

function parent(name: string, to: string, childRelationshipName: string, label?: string): FieldDefinition {
  return lookup(name, to, { childRelationshipName, ...(label && { label }) });
}

const DESCRIPTION: FieldDefinition = { name: 'Description', type: 'LongTextArea', length: 32000 };

const PERSON: readonly FieldDefinition[] = [
  text('Name', 121, { label: 'Full Name', writable: 'never' }),
  text('LastName', 80, { required: true }),
  ...texts(40, 'FirstName', 'MiddleName', 'Suffix'),
  text('Title', 128),
  { name: 'Email', type: 'Email', indexed: true },
  ...typed('Phone', 'Phone', 'MobilePhone=Mobile', 'Fax'),
  ...typed('Picklist', 'Salutation', 'LeadSource', 'GenderIdentity', 'Pronouns'),
  ...typed('Checkbox', 'DoNotCall', 'HasOptedOutOfEmail=Email Opt Out', 'HasOptedOutOfFax=Fax Opt Out'),
  ...texts(20, 'Jigsaw=Data.com Key'),
  DESCRIPTION,
];

const COMPANY: readonly FieldDefinition[] = [
  ...typed('Picklist', 'Industry', 'Rating'),
  ...typed('Currency', 'AnnualRevenue'),
  ...typed('Number', 'NumberOfEmployees=Employees'),
  ...typed('Url', 'Website'),
];

function activity(childRelationshipName: string): FieldDefinition[] {
  return [
    text('Subject', 255),
    lookup('WhoId', ['Contact', 'Lead'], { label: 'Name ID', childRelationshipName }),
    lookup('WhatId', ['Account', 'Opportunity', 'Case', 'Campaign', 'Product2'], {
      label: 'Related To ID',
      childRelationshipName,
    }),
    ...typed('Picklist', 'Type'),
    ...typed('Date', 'ActivityDate=Due Date'),
    ...typed('DateTime', 'ReminderDateTime=Reminder Date/Time'),
    ...typed('Checkbox', 'IsReminderSet=Reminder Set', 'IsVisibleInSelfService=Public'),
    DESCRIPTION,
  ];
}

/**
 * The business objects that every org has, because projects use them without describing them. They demand
 * little, so that any org's export loads.
 */
export const STANDARD_OBJECTS: readonly BuiltInObject[] = [
  {
    name: 'Account',
    prefix: '001',
    sharePrefix: '00r',
    fields: [
      text('Name', 255, { label: 'Account Name', required: true }),
      parent('ParentId', 'Account', 'ChildAccounts', 'Parent Account ID'),
      ...typed('Picklist', 'Type', 'Ownership', 'AccountSource'),
      ...COMPANY,
      ...texts(40, 'AccountNumber'),
      ...texts(80, 'Site=Account Site', 'SicDesc=SIC Description'),
      ...texts(20, 'Sic=SIC Code', 'TickerSymbol', 'Jigsaw=Data.com Key'),
      ...typed('Phone', 'Phone', 'Fax'),
      ...address('Billing'),
      ...address('Shipping'),
      ...typed('Checkbox', 'IsExcludedFromRealign=Exclude from territory assignment rules'),
      DESCRIPTION,
    ],
  },
  {
    name: 'Contact',
    prefix: '003',
    sharePrefix: '03s',
    fields: [
      ...PERSON,
      parent('AccountId', 'Account', 'Contacts'),
      lookup('ReportsToId', 'Contact'),
      ...texts(80, 'Department'),
      ...texts(40, 'AssistantName=Assistant'),
      ...typed('Phone', 'HomePhone', 'OtherPhone', 'AssistantPhone=Asst. Phone'),
      ...typed('Picklist', 'Gender'),
      ...typed('Date', 'Birthdate'),
      ...address('Mailing'),
      ...address('Other'),
    ],
  },
  {
    name: 'Lead',
    prefix: '00Q',
    sharePrefix: '01o',
    fields: [
      ...PERSON,
      text('Company', 255),
      ...COMPANY,
      ...typed('Picklist', 'Status=Lead Status'),
      ...typed('Checkbox', 'IsConverted=Converted', 'IsUnreadByOwner=Unread By Owner'),
      ...typed('Date', 'ConvertedDate'),
      ...address(),
    ],
  },
  {
    name: 'Opportunity',
    prefix: '006',
    sharePrefix: '00t',
    fields: [
      text('Name', 120, { label: 'Opportunity Name', required: true }),
      parent('AccountId', 'Account', 'Opportunities'),
      parent('CampaignId', 'Campaign', 'Opportunities'),
      parent('Territory2Id', 'Territory2', 'Opportunities', 'Territory ID'),
      ...typed('Picklist', 'StageName=Stage', 'Type', 'LeadSource', 'ForecastCategoryName=Forecast Category'),
      ...typed('Currency', 'Amount', 'ExpectedRevenue'),
      ...typed('Percent', 'Probability=Probability (%)'),
      ...typed('Number', 'TotalOpportunityQuantity=Quantity'),
      ...typed('Date', 'CloseDate'),
      ...typed('Checkbox', 'IsPrivate=Private', 'IsClosed=Closed', 'IsWon=Won'),
      text('NextStep', 255),
      DESCRIPTION,
    ],
  },
  {
    name: 'Case',
    prefix: '500',
    sharePrefix: '01n',
    fields: [
      { name: 'CaseNumber', type: 'AutoNumber', displayFormat: '{00000000}', indexed: true },
      text('Subject', 255),
      parent('AccountId', 'Account', 'Cases'),
      parent('ContactId', 'Contact', 'Cases'),
      parent('ParentId', 'Case', 'Cases', 'Parent Case ID'),
      ...typed('Picklist', 'Status', 'Priority', 'Type', 'Origin=Case Origin', 'Reason=Case Reason'),
      ...typed('Checkbox', 'IsClosed=Closed', 'IsEscalated=Escalated'),
      ...typed('Checkbox', 'IsClosedOnCreate=Closed When Created', 'IsStopped=Stopped'),
      ...typed('DateTime', 'ClosedDate=Date/Time Closed', 'StopStartDate=Stopped Since'),
      ...typed('DateTime', 'SlaStartDate=Entitlement Process Start Time'),
      ...typed('DateTime', 'SlaExitDate=Entitlement Process End Time'),
      ...texts(80, 'SuppliedName=Web Name', 'SuppliedCompany=Web Company'),
      ...typed('Email', 'SuppliedEmail=Web Email'),
      ...texts(40, 'SuppliedPhone=Web Phone'),
      DESCRIPTION,
    ],
  },
  {
    name: 'Campaign',
    prefix: '701',
    sharePrefix: '08s',
    fields: [
      text('Name', 80, { label: 'Campaign Name', required: true }),
      parent('ParentId', 'Campaign', 'ChildCampaigns', 'Parent Campaign ID'),
      ...typed('Picklist', 'Type', 'Status'),
      ...typed('Checkbox', 'IsActive=Active'),
      ...typed('Date', 'StartDate', 'EndDate'),
      ...typed('Currency', 'ExpectedRevenue', 'BudgetedCost', 'ActualCost'),
      ...typed('Percent', 'ExpectedResponse=Expected Response (%)'),
      ...typed('Number', 'NumberSent=Num Sent'),
      DESCRIPTION,
    ],
  },
  // Salesforce has no share objects for the last three, so their share prefixes are our own.
  {
    name: 'Product2',
    label: 'Product',
    prefix: '01t',
    sharePrefix: '0sP',
    fields: [
      text('Name', 255, { label: 'Product Name', required: true }),
      ...texts(255, 'ProductCode', 'ExternalId'),
      ...texts(180, 'StockKeepingUnit=Product SKU'),
      ...typed('Picklist', 'Family=Product Family', 'QuantityUnitOfMeasure'),
      ...typed('Checkbox', 'IsActive=Active'),
      ...typed('Url', 'DisplayUrl=Display URL'),
      { ...DESCRIPTION, label: 'Product Description', length: 4000 },
    ],
  },
  {
    name: 'Task',
    prefix: '00T',
    sharePrefix: '0sT',
    fields: [
      ...activity('Tasks'),
      ...typed('Picklist', 'Status', 'Priority', 'TaskSubtype', 'CallType'),
      ...typed('Checkbox', 'IsClosed=Closed'),
      ...typed('DateTime', 'CompletedDateTime=Completed Date/Time'),
      ...typed('Number', 'CallDurationInSeconds=Call Duration'),
      ...texts(255, 'CallDisposition=Call Result'),
    ],
  },
  {
    name: 'Event',
    prefix: '00U',
    sharePrefix: '0sE',
    fields: [
      ...activity('Events'),
      text('Location', 255),
      ...typed('DateTime', 'StartDateTime=Start', 'EndDateTime=End', 'ActivityDateTime=Due Date Time'),
      ...typed('Number', 'DurationInMinutes=Duration'),
      ...typed('Picklist', 'ShowAs=Show Time As'),
      ...typed('Checkbox', 'IsAllDayEvent=All-Day Event', 'IsPrivate=Private'),
    ],
  },
];
