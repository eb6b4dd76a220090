/**
 * The names that the GraphQL schema takes for its own types, or uses in a mutation as `updateX` does. An object
 * with one of them would leave the org with no schema.
 */
const NAMES = `
  AccessCounts AccessImpact AccessMiss AccessMissKind AccessPath AccessStep AccessStepKind
  AccountSharingSettings AccountSharingSettingsInput AffectedUser Aggregates AuditEntry AuditEntryConnection
  AuditEntryEdge AuditFilter Boolean BooleanOperators ChildAccessLevel CreateCustomFieldInput
  CreateCustomObjectInput CreateQueueInput CreateRestrictionRuleInput CreateSharingRuleInput
  CreateTerritoryRuleInput CriteriaItem CriteriaItemInput CriteriaOperation CriterionResult CustomField
  CustomObject Date DateOperators DateTime DateTimeOperators Decimal DecimalOperators Explanation
  FieldAccessChange FieldClassification FieldClassificationInput FieldClassificationType FieldDataType
  FieldMetadata FieldPermissionEntry FieldPermissionInput FieldPermissionKind Float
  HealthFinding HealthFindingKind HealthReport HealthSeverity ID IDOperators Int JSON LevelChange
  LookupDeleteConstraint MultiselectOperators Mutation MutingPermissionSet Node ObjectKind ObjectMetadata
  ObjectPayload ObjectPermissionEntry ObjectPermissionInput ObjectPermissionKind PageInfo PendingRuleChange
  PermissionSetGroupInput PermissionSetGroupMetadata PermissionSetInput PermissionSetMetadata
  ProposedAssignment ProposedChange ProposedDefault ProposedHierarchy ProposedMembership ProposedRoleMove
  ProposedRuleDeletion ProposedTerritoryRuleDeletion ProposedUserMove Query RecordAccess RecordAccessLevel
  RecordReader RecordReaderConnection RecordReaderEdge RecordTypeMetadata RestrictionEnforcement
  RestrictionRule RuleAccessLevel RuleCount RuleCriteria RuleCriteriaInput SampleRecord SaveError SaveResult
  Scope ShareCauseCount ShareGrowth ShareTableSize SharingJob SharingJobConnection SharingJobEdge
  SharingJobKind SharingJobState SharingModel SharingReason SharingRule SharingRuleKind SharingRulePayload
  SharingSuspension SharingTarget SharingTargetInput SharingTargetType SharingVerification SortDirection
  SortNulls SortOrder String StringOperators Subscription SyncResult TerritoryRule TerritoryRulePayload
  TerritoryRulePlacement TerritoryRulePlacementInput Time TimeOperators UpdateCustomFieldInput
  UpdateRestrictionRuleInput UpdateSharingRuleInput UpdateTerritoryRuleInput UserAudience UserOrGroup
  UserSummary`;

export const RESERVED_NAMES: ReadonlySet<string> = new Set(NAMES.trim().split(/\s+/));
