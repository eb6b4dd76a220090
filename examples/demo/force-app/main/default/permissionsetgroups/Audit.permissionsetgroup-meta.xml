<?xml version="1.0" encoding="UTF-8"?>
<PermissionSetGroup xmlns="http://soap.sforce.com/2006/04/metadata">
    <label>Audit</label>
    <description>What Finance has, without Modify All on opportunities.</description>
    <permissionSets>Deal_Desk</permissionSets>
    <permissionSets>Product_Costs</permissionSets>
    <mutingPermissionSets>Audit_Muted</mutingPermissionSets>
</PermissionSetGroup>
