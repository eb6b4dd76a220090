<?xml version="1.0" encoding="UTF-8"?>
<MutingPermissionSet xmlns="http://soap.sforce.com/2006/04/metadata">
    <label>Audit Muted</label>
    <objectPermissions>
        <object>Opportunity</object>
        <allowRead>false</allowRead>
        <allowCreate>false</allowCreate>
        <allowEdit>false</allowEdit>
        <allowDelete>false</allowDelete>
        <viewAllRecords>false</viewAllRecords>
        <modifyAllRecords>true</modifyAllRecords>
    </objectPermissions>
</MutingPermissionSet>
