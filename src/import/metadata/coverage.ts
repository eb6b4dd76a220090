import { childrenOf, type Element } from './element.ts';

/** Something that Salesforce does and Rowcause does not. */
export interface Gap {
  /** Begins the warning. */
  readonly message: string;
  /** False when the element is at a value that changes nothing. */
  readonly applies: (element: Element) => boolean;
}

/** What is known of an element. */
export interface Shape {
  readonly gap?: Gap;
  /** The children that are read, or that have no bearing on access. If these are listed, any other gets a warning. */
  readonly known?: ReadonlySet<string>;
  /** The children that have a shape of their own. */
  readonly parts?: Readonly<Record<string, Shape>>;
}

type Test = Gap['applies'];

function shape(tags: { read?: string; harmless?: string }, parts?: Shape['parts']): Shape {
  const { read = '', harmless = '' } = tags;
  return { known: new Set(`fullName description ${read} ${harmless}`.trim().split(/\s+/)), parts };
}

/** Takes access away in Salesforce, and not here. */
function limit(what: string, applies: Test = () => true): Shape {
  return { gap: { message: `Rowcause does not enforce ${what}`, applies } };
}

/** Gives access in Salesforce, and not here. */
function grant(what: string, applies: Test = () => true): Shape {
  return { gap: { message: `skipped ${what}`, applies } };
}

// Each test names the harmless value, so that a value which is not known gets the warning.
function unless(harmless: RegExp): Test {
  return ({ text }) => !harmless.test(text);
}

function says(parent: Element, tag: string, value: RegExp): boolean {
  return childrenOf(parent, tag).some(({ text }) => value.test(text));
}

const TRUE = /^(?:true|1)$/i;
const FALSE = /^(?:false|0)$/i;
const isOn = unless(/^(?:false|0|)$/i);
const isOff = unless(TRUE);
const isActive: Test = (element) => !says(element, 'active', FALSE);

const testsUser: Test = (element) =>
  /\$(?:User|UserRole|Profile|Permission|Setup)\./i.test(element.text) || element.children.some(testsUser);

const isNarrowRange: Test = (range) =>
  range.children.length > 0 &&
  !range.children.every(({ tag, text }) => tag === 'description' || text === END[tag]);
const END: Readonly<Record<string, string>> = {
  start: '0.0.0.0',
  startAddress: '0.0.0.0',
  end: '255.255.255.255',
  endAddress: '255.255.255.255',
};

/** In minutes from midnight. */
const isPartOfDay: Test = ({ children }) =>
  children.some(({ tag, text }) => text !== (tag.endsWith('Start') ? '0' : '1440'));

const FIELD = shape(
  {
    read: `type label length precision scale required unique caseSensitive externalId indexed defaultValue formula
      displayFormat startingNumber referenceTo relationshipName deleteConstraint writeRequiresMasterRead
      reparentableMasterDetail valueSet picklist complianceGroup`,
    harmless: `businessOwnerGroup businessOwnerUser businessStatus customDataType deprecated displayLocationInDecimal
      elementType encrypted encryptionScheme escapeMarkup externalDeveloperName fieldManageability
      formulaTreatBlanksAs inlineHelpText isAIPredictionField isConvertLeadDisabled isFilteringDisabled isNameField
      isSortingDisabled maskChar maskType metadataRelationshipControllingField mktDataLakeFieldAttributes
      mktDataModelFieldAttributes populateExistingRows referenceTargetField relationshipLabel relationshipOrder
      securityClassification stripMarkup summarizedField summaryFilterItems summaryForeignKey summaryOperation
      trackFeedHistory trackHistory trackTrending translateData visibleLines`,
  },
  {
    lookupFilter: limit(
      'lookup filters that test the user',
      (filter) => isActive(filter) && !says(filter, 'isOptional', TRUE) && testsUser(filter),
    ),
    restrictedAdminField: limit('fields that are kept for administrators', isOn),
  },
);

const RECORD_TYPE = shape({
  read: 'label active',
  harmless: 'businessProcess compactLayoutAssignment picklistValues',
});
const SHARING_REASON = shape({ read: 'label' });
const FIELD_SET = shape({ read: 'displayedFields', harmless: 'label availableFields' });
const VALIDATION_RULE = limit(
  'validation rules that test the user',
  (rule) => isActive(rule) && childrenOf(rule, 'errorConditionFormula').some(testsUser),
);

const OBJECT = shape(
  {
    read: 'label sharingModel externalSharingModel grantAccessUsingHierarchies deploymentStatus',
    harmless: `actionOverrides allowInChatterGroups articleTypeChannelDisplay businessProcesses
      compactLayoutAssignment compactLayouts customHelp customHelpPage customSettingsType deprecated enableActivities
      enableBulkApi enableChangeDataCapture enableDataTranslation enableDivisions enableEnhancedLookup enableFeeds
      enableHistory enablePublishStatusTracking enableReports enableSearch enableSharing enableStreamingApi
      enrichments eventType externalDataSource externalName externalRepository gender historyRetentionPolicy
      household indexes listViews marketingObjectIndexes mktDataLakeAttributes mktDataModelAttributes pluralLabel
      profileSearchLayouts publishBehavior recordTypeTrackFeedHistory recordTypeTrackHistory searchLayouts
      sharingRecalculations startsWith webLinks`,
  },
  {
    nameField: FIELD,
    fields: FIELD,
    recordTypes: RECORD_TYPE,
    sharingReasons: SHARING_REASON,
    fieldSets: FIELD_SET,
    validationRules: VALIDATION_RULE,
    enableLicensing: limit('objects that need a licence', isOn),
    visibility: limit('objects that are protected in their package', unless(/^Public$/i)),
    customSettingsVisibility: limit('objects that are protected in their package', unless(/^Public$/i)),
  },
);

const CHILD_LEVELS = 'caseAccessLevel contactAccessLevel opportunityAccessLevel';

/** Its reader refuses an unknown element. */
const SHARING_RULE: Shape = { parts: { accountSettings: shape({ read: CHILD_LEVELS }) } };

const RESTRICTION = 'masterLabel active enforcementType targetEntity userCriteria recordFilter';

const SWITCH = shape({ read: 'name enabled' });
const PERMISSIONS = {
  objectPermissions: shape({
    read: 'object allowRead allowCreate allowEdit allowDelete viewAllRecords modifyAllRecords viewAllFields',
    harmless: 'customizeSetup deleteSetup viewSetup',
  }),
  fieldPermissions: shape({ read: 'field readable editable' }),
  customPermissions: SWITCH,
  userPermissions: {
    ...SWITCH,
    ...limit(
      'multi-factor sign-in',
      (entry) => says(entry, 'name', /^(?:ForceTwoFactor|TwoFactorApi)$/i) && !says(entry, 'enabled', FALSE),
    ),
  },
};

/** Access to code, pages and other things that Rowcause does not have. */
const OTHER_ACCESS = `agentAccesses applicationVisibilities classAccesses customMetadataTypeAccesses
  customSettingAccesses emailRoutingAddressAccesses enrichments externalCredentialPrincipalAccesses
  externalDataSourceAccesses flowAccesses genComputingSummaryDefAccesses pageAccesses servicePresenceStatusAccesses`;

const PERMISSION_SET = shape(
  {
    read: 'label license userLicense hasActivationRequired',
    harmless: `${OTHER_ACCESS} recordTypeVisibilities tabSettings`,
  },
  PERMISSIONS,
);

const PROFILE: Shape = {
  ...shape(
    {
      read: 'label userLicense custom',
      harmless: `${OTHER_ACCESS} categoryGroupVisibilities layoutAssignments profileActionOverrides tabVisibilities`,
    },
    {
      ...PERMISSIONS,
      loginIpRanges: limit('login IP ranges', isNarrowRange),
      loginHours: limit('login hours', isPartOfDay),
      loginFlows: limit('login flows', ({ children }) => children.length > 0),
      recordTypeVisibilities: limit(
        'the record types that a profile cannot create',
        (entry) => !says(entry, 'visible', TRUE),
      ),
    },
  ),
  ...limit('profiles that are denied the API', (profile) =>
    childrenOf(profile, 'userPermissions').some(
      (entry) => says(entry, 'name', /^ApiEnabled$/i) && !says(entry, 'enabled', TRUE),
    ),
  ),
};

/**
 * The types of the Metadata API that bear on access, by root element. Each warning about
 * something that is not enforced comes from here, and a test holds the manual to it.
 */
export const COVERAGE: ReadonlyMap<string, Shape> = new Map(
  Object.entries<Shape>({
    CustomObject: OBJECT,
    CustomField: FIELD,
    RecordType: RECORD_TYPE,
    SharingReason: SHARING_REASON,
    FieldSet: FIELD_SET,
    GlobalValueSet: {},
    Role: shape({ read: `name parentRole ${CHILD_LEVELS}`, harmless: 'mayForecastManagerShare' }),
    Group: shape({ read: 'name doesIncludeBosses', harmless: 'enrichments' }),
    Queue: shape(
      {
        read: 'name doesIncludeBosses queueMembers',
        harmless: 'doesSendEmailToMembers email queueRoutingConfig',
      },
      { queueSobject: shape({ read: 'sobjectType' }) },
    ),
    SharingRules: {
      parts: {
        sharingOwnerRules: SHARING_RULE,
        sharingCriteriaRules: SHARING_RULE,
        sharingGuestRules: SHARING_RULE,
        sharingTerritoryRules: SHARING_RULE,
      },
    },
    SharingOwnerRule: SHARING_RULE,
    SharingCriteriaRule: SHARING_RULE,
    SharingGuestRule: SHARING_RULE,
    SharingTerritoryRule: SHARING_RULE,
    RestrictionRule: shape({ read: RESTRICTION, harmless: 'version' }),
    FieldRestrictionRule: shape({
      read: `${RESTRICTION} classification classificationType`,
      harmless: 'version',
    }),
    Profile: PROFILE,
    PermissionSet: PERMISSION_SET,
    // Here an entry takes the permission away, so it asks for nothing more at sign-in.
    MutingPermissionSet: { ...PERMISSION_SET, parts: { ...PERMISSIONS, userPermissions: SWITCH } },
    PermissionSetGroup: shape({
      read: 'label permissionSets mutingPermissionSets hasActivationRequired',
      harmless: 'enrichments status',
    }),
    Territory2Model: shape({ read: 'name', harmless: 'customFields' }),
    Territory2: shape(
      {
        read: `name parentTerritory accountAccessLevel ${CHILD_LEVELS}`,
        harmless: 'customFields territory2Type',
      },
      {
        ruleAssociations: shape({ read: 'ruleName inherited' }),
        objectAccessLevels: grant("territories' access to leads and other objects"),
      },
    ),
    Territory2Rule: {},
    Territory2Settings: shape({
      read: `enableTerritoryManagement2 defaultAccountAccessLevel defaultCaseAccessLevel defaultContactAccessLevel
        defaultOpportunityAccessLevel`,
      harmless: `opportunityFilterSettings showTM2EnabledBanner supportedObjects t2ForecastAccessLevel
        tm2BypassRealignAccInsert tm2EnableUserAssignmentLog`,
    }),

    // The rest are read only for their warnings.
    SharingSettings: shape(
      {
        harmless: `deferGroupMembership deferSharingRules enableAccountRoleOptimization enableAssetSharing
          enableExternalSharingModel enableManualUserRecordSharing enableRemoveTMGroupMembership
          enableRestrictAccessLookupRecords enableSecureGuestAccess enableShareObjectReportTypes
          enableStandardReportVisibility enableTerritoryForecastManager`,
      },
      {
        enableManagerGroups: limit('the ban on sharing with manager groups', isOff),
        enableCommunityUserVisibility: grant("site users' sight of each other", isOn),
        enablePortalUserVisibility: grant("portal users' sight of each other", isOn),
        enablePartnerSuperUserAccess: grant('partner super users', isOn),
        enablePortalUserCaseSharing: grant("portal users' access to the contacts of their cases", isOn),
        enableKeepManualSharesOnTransfer: grant('the keeping of manual shares through a transfer', isOn),
      },
    ),
    SecuritySettings: shape(
      {
        harmless: `canUsersGrantLoginAccess enableAuditFieldsInactiveOwner enableAuraSecureEvalPref enableCoepHeader
          enableCoopHeader enableCrossOrgRedirects enablePermissionsPolicy enableRequireHttpsConnection
          passwordPolicies redirectBlockModeEnabled sendCspForUncommonClients singleSignOnSettings`,
      },
      {
        enableAdminLoginAsAnyUser: limit('the ban on administrators running as other users', isOff),
        enableGraphQLApiForGuestUsers: limit('the ban on GraphQL for guests', isOff),
        networkAccess: shape({}, { ipRanges: limit('trusted IP ranges', isNarrowRange) }),
        sessionSettings: {
          parts: {
            enforceIpRangesEveryRequest: limit('login IP ranges', isOn),
            lockSessionsToIp: limit('sessions that are locked to an IP address', isOn),
            enableMFADirectUILoginOptIn: limit('multi-factor sign-in', isOn),
          },
        },
      },
    ),
    UserManagementSettings: shape(
      {
        // External users read no user but themselves, so there is no personal information to conceal.
        harmless: `enableCanAnswerContainUsername enableCanSaveUserPerm enableConcealPersonalInfo
          enableContactlessExternalIdentityUsers enableEnhancedConcealPersonalInfo
          enableEnhancedConcealPersonalInfoForGuest enableEnhancedPermsetMgmt enableEnhancedProfileMgmt
          enableEnhcUiUserAccessPolicies enableNewProfileUI enableScrambleUserData enableUserSelfDeactivate
          enhancedPermSetList enhancedUserListView enhancedUserRoleListView groupSummaryUIEnhancement
          permsetsInFieldCreation psaExpirationUIEnabled restrictedProfileCloning userAccessPoliciesEnabled
          userFieldHistoryTracking`,
      },
      {
        enableProfileFiltering: limit("the hiding of profiles' names", isOn),
        enableRestrictEmailDomains: limit("the allowed domains of users' e-mail addresses", isOn),
        personalScopeAccessEnabled: limit('personal scope access', isOn),
      },
    ),
    EmployeeFieldAccessSettings: shape(
      { harmless: 'enableEmployeeFieldMaskDefaults' },
      { enableEmployeeFieldMasking: limit("the masking of employees' fields", isOn) },
    ),
    ProfileSessionSetting: shape(
      { harmless: 'profile forceLogout sessionPersistence sessionTimeout sessionTimeoutWarning' },
      {
        requiredSessionLevel: limit('multi-factor sign-in', unless(/^(?:STANDARD|LOW|)$/i)),
        externalCommunityUserIdentityVerif: limit('multi-factor sign-in', isOn),
      },
    ),
    ConnectedApp: limit("apps' limits on users and addresses", ({ children }) =>
      children.some(({ tag }) => ['ipRanges', 'profileName', 'permissionSetName'].includes(tag)),
    ),
    ExtlClntAppOauthConfigurablePolicies: {
      parts: {
        permittedUsersPolicyType: limit(
          "apps' limits on users and addresses",
          unless(/^AllSelfAuthorized$/i),
        ),
      },
    },
    CustomSite: limit('the closing of a site to its guest', (site) => !says(site, 'active', TRUE)),
    Network: { parts: { status: limit('the closing of a site to its members', unless(/^Live$/i)) } },
    Portal: limit('the closing of a site to its members', (portal) => !says(portal, 'active', TRUE)),
    CommunitiesSettings: {
      parts: { enableExternalAccHierPref: grant('external account hierarchies', isOn) },
    },
    ValidationRule: VALIDATION_RULE,
    ApprovalProcess: limit('the record locks of approval processes', isActive),
    TransactionSecurityPolicy: limit('transaction security policies', isActive),
    UserAccessPolicy: limit('user access policies'),
    AccessControlPolicy: limit('access control policies'),
    PolicyRuleDefinition: limit('access control policies'),
    PolicyRuleDefinitionSet: limit('access control policies'),
    ScopedAccess: limit('access control policies'),
    PermissionSetLicenseDefinition: limit('permission set licences'),
    DelegateGroup: limit('delegate groups'),
    SharingSet: grant('sharing sets'),
    AccountRelationshipShareRule: grant('account relationship sharing rules'),
    RelatedRecordAccessDef: grant('related record access'),
    ParticipantRole: grant('the participant roles of compliant data sharing'),
    DelegateAccessDef: grant("portal users' delegation of access"),
    Territory: grant('first-generation territories'),
  }),
);
