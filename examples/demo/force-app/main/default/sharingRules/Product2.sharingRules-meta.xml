<?xml version="1.0" encoding="UTF-8"?>
<SharingRules xmlns="http://soap.sforce.com/2006/04/metadata">
    <sharingGuestRules>
        <fullName>Public_Catalogue</fullName>
        <label>Public catalogue</label>
        <description>Anyone can browse what is on sale.</description>
        <accessLevel>Read</accessLevel>
        <sharedTo>
            <guestUser>Catalogue</guestUser>
        </sharedTo>
        <criteriaItems>
            <field>IsActive</field>
            <operation>equals</operation>
            <value>True</value>
        </criteriaItems>
        <includeHVUOwnedRecords>false</includeHVUOwnedRecords>
    </sharingGuestRules>
</SharingRules>
