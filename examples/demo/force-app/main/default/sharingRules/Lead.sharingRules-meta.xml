<?xml version="1.0" encoding="UTF-8"?>
<SharingRules xmlns="http://soap.sforce.com/2006/04/metadata">
    <sharingOwnerRules>
        <fullName>Marketing_Leads_To_Sales</fullName>
        <label>Marketing leads to Sales</label>
        <description>Our own sales staff follow up what Marketing finds. Partners do not.</description>
        <accessLevel>Edit</accessLevel>
        <sharedTo>
            <roleAndSubordinatesInternal>VP_Sales</roleAndSubordinatesInternal>
        </sharedTo>
        <sharedFrom>
            <role>Marketing</role>
        </sharedFrom>
    </sharingOwnerRules>
</SharingRules>
