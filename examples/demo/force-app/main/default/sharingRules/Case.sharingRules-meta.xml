<?xml version="1.0" encoding="UTF-8"?>
<SharingRules xmlns="http://soap.sforce.com/2006/04/metadata">
    <sharingCriteriaRules>
        <fullName>APAC_High_Priority</fullName>
        <label>APAC high priority</label>
        <description>Urgent cases are worked on in the time zone of the customer, whoever owns them.</description>
        <accessLevel>Edit</accessLevel>
        <sharedTo>
            <role>Support_APAC</role>
        </sharedTo>
        <criteriaItems>
            <field>Customer_Region__c</field>
            <operation>equals</operation>
            <value>APAC</value>
        </criteriaItems>
        <criteriaItems>
            <field>Priority</field>
            <operation>equals</operation>
            <value>High</value>
        </criteriaItems>
        <includeRecordsOwnedByAll>true</includeRecordsOwnedByAll>
    </sharingCriteriaRules>
    <sharingCriteriaRules>
        <fullName>Installations_To_Field_Crew</fullName>
        <label>Installations to the field crew</label>
        <description>The crew is Noor and those who report to her. It has no role of its own.</description>
        <accessLevel>Edit</accessLevel>
        <sharedTo>
            <managerSubordinates>noor@example.com</managerSubordinates>
        </sharedTo>
        <criteriaItems>
            <field>Type</field>
            <operation>equals</operation>
            <value>Installation</value>
        </criteriaItems>
        <includeRecordsOwnedByAll>true</includeRecordsOwnedByAll>
    </sharingCriteriaRules>
</SharingRules>
