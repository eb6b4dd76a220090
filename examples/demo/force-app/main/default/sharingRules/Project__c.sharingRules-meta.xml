<?xml version="1.0" encoding="UTF-8"?>
<SharingRules xmlns="http://soap.sforce.com/2006/04/metadata">
    <sharingCriteriaRules>
        <fullName>Atlas_To_Its_Team</fullName>
        <label>Atlas to its team</label>
        <description>The team comes from four departments.</description>
        <accessLevel>Edit</accessLevel>
        <sharedTo>
            <group>Atlas_Team</group>
        </sharedTo>
        <criteriaItems>
            <field>Code__c</field>
            <operation>equals</operation>
            <value>ATLAS</value>
        </criteriaItems>
        <includeRecordsOwnedByAll>true</includeRecordsOwnedByAll>
    </sharingCriteriaRules>
</SharingRules>
