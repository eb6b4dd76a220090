import { FIELD_TYPES, type FieldDefinition, type FieldType } from '../../model/object.ts';

const TOTALS = 'Subtotal TotalPrice Tax GrandTotal';
const LINE_PRICES = 'UnitPrice ListPrice TotalPrice';

/** Picklists are not here, because their files do give a type. */
const STANDARD_TYPES: Readonly<Record<string, Partial<Record<FieldType, string>>>> = {
  Account: {
    Text: 'DunsNumber NaicsCode NaicsDesc Tradestyle YearStarted',
    Checkbox: 'IsPartner IsCustomerPortal',
  },
  AccountContactRelation: { Checkbox: 'IsActive IsDirect', Date: 'StartDate EndDate' },
  Asset: {
    Text: 'SerialNumber ProductCode StockKeepingUnit',
    LongTextArea: 'Description',
    Checkbox: 'IsCompetitorProduct IsInternal',
    Number: 'Quantity AssetLevel',
    Currency: 'Price',
    Date: 'InstallDate PurchaseDate UsageEndDate',
  },
  CampaignMember: { Checkbox: 'HasResponded', Date: 'FirstRespondedDate' },
  Contact: { Text: 'EmailBouncedReason', DateTime: 'EmailBouncedDate' },
  Contract: {
    Text: 'ContractNumber CustomerSignedTitle',
    LongTextArea: 'Description SpecialTerms',
    Number: 'ContractTerm',
    Date: 'StartDate EndDate CompanySignedDate CustomerSignedDate',
    DateTime: 'ActivatedDate LastApprovedDate',
  },
  Entitlement: {
    Checkbox: 'IsPerIncident',
    Number: 'CasesPerEntitlement RemainingCases',
    Date: 'StartDate EndDate',
  },
  Individual: {
    Text: 'FirstName LastName',
    Checkbox: `HasOptedOutTracking HasOptedOutGeoTracking HasOptedOutProfiling HasOptedOutProcessing
      HasOptedOutSolicit ShouldForget SendIndividualData CanStorePiiElsewhere`,
    Date: 'BirthDate',
  },
  Lead: { Text: 'CompanyDunsNumber EmailBouncedReason', DateTime: 'EmailBouncedDate' },
  OpportunityContactRole: { Checkbox: 'IsPrimary' },
  OpportunityLineItem: {
    Text: 'ProductCode Description',
    Number: 'Quantity SortOrder',
    Currency: LINE_PRICES,
    Date: 'ServiceDate',
  },
  Order: {
    Text: 'OrderNumber OrderReferenceNumber PoNumber',
    LongTextArea: 'Description',
    Checkbox: 'IsReductionOrder',
    Currency: 'TotalAmount',
    Date: 'EffectiveDate EndDate PoDate CompanyAuthorizedDate CustomerAuthorizedDate',
    DateTime: 'ActivatedDate',
  },
  OrderItem: {
    Text: 'OrderItemNumber Description',
    Number: 'Quantity AvailableQuantity',
    Currency: LINE_PRICES,
    Date: 'ServiceDate EndDate',
  },
  Pricebook2: { Text: 'Description', Checkbox: 'IsActive IsArchived IsStandard' },
  PricebookEntry: { Text: 'ProductCode', Checkbox: 'IsActive UseStandardPrice', Currency: 'UnitPrice' },
  Quote: {
    Text: 'QuoteNumber',
    LongTextArea: 'Description',
    Checkbox: 'IsSyncing',
    Number: 'LineItemCount',
    Currency: `${TOTALS} ShippingHandling`,
    Percent: 'Discount',
    Date: 'ExpirationDate',
  },
  ServiceContract: {
    Text: 'ContractNumber',
    LongTextArea: 'Description SpecialTerms',
    Number: 'Term LineItemCount',
    Currency: TOTALS,
    Percent: 'Discount',
    Date: 'StartDate EndDate',
    DateTime: 'ActivationDate',
  },
  WorkOrder: {
    Text: 'WorkOrderNumber Subject',
    LongTextArea: 'Description',
    Checkbox: 'IsClosed IsStopped',
    Number: 'Duration DurationInMinutes LineItemCount',
    Currency: TOTALS,
    Percent: 'Discount',
    DateTime: 'StartDate EndDate SlaStartDate SlaExitDate StopStartDate',
  },
};

const LENGTHS: Partial<Record<FieldType, number>> = { Text: 255, LongTextArea: 32000 };

type Typing = Pick<FieldDefinition, 'type' | 'length'>;

const TYPINGS: ReadonlyMap<string, Typing> = new Map(
  Object.entries(STANDARD_TYPES).flatMap(([object, fields]) =>
    FIELD_TYPES.flatMap((type) =>
      (fields[type]?.split(/\s+/) ?? []).map((field): [string, Typing] => [
        `${object}.${field}`.toLowerCase(),
        { type, length: LENGTHS[type] },
      ]),
    ),
  ),
);

/** The type of a standard field that is not built in. Salesforce leaves it out of the field's file. */
export function standardType(object: string, field: string): Typing | undefined {
  return TYPINGS.get(`${object}.${field}`.toLowerCase());
}
