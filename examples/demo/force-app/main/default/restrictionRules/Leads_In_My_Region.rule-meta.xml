<?xml version="1.0" encoding="UTF-8"?>
<RestrictionRule xmlns="http://soap.sforce.com/2006/04/metadata">
    <masterLabel>Leads in my region</masterLabel>
    <description>Account executives start from the leads of their own region.</description>
    <active>true</active>
    <enforcementType>Scoping</enforcementType>
    <targetEntity>Lead</targetEntity>
    <userCriteria>$User.Title = 'Account Executive'</userCriteria>
    <recordFilter>Region__c = $User.Division</recordFilter>
    <version>1</version>
</RestrictionRule>
