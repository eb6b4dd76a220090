<?xml version="1.0" encoding="UTF-8"?>
<SharingRules xmlns="http://soap.sforce.com/2006/04/metadata">
    <sharingCriteriaRules>
        <fullName>Large_Deals_To_Legal</fullName>
        <label>Large deals to Legal</label>
        <description>Legal drafts the contract of every deal over a million.</description>
        <accessLevel>Edit</accessLevel>
        <sharedTo>
            <role>Legal</role>
        </sharedTo>
        <criteriaItems>
            <field>Amount</field>
            <operation>greaterThan</operation>
            <value>1000000</value>
        </criteriaItems>
        <includeRecordsOwnedByAll>true</includeRecordsOwnedByAll>
    </sharingCriteriaRules>
</SharingRules>
