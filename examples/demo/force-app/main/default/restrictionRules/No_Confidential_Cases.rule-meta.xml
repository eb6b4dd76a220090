<?xml version="1.0" encoding="UTF-8"?>
<RestrictionRule xmlns="http://soap.sforce.com/2006/04/metadata">
    <masterLabel>No confidential cases</masterLabel>
    <description>Contractors never see a confidential case, not even in their queue.</description>
    <active>true</active>
    <enforcementType>Restrict</enforcementType>
    <targetEntity>Case</targetEntity>
    <userCriteria>$User.Division = 'Contractors'</userCriteria>
    <recordFilter>Confidential__c = false</recordFilter>
    <version>1</version>
</RestrictionRule>
