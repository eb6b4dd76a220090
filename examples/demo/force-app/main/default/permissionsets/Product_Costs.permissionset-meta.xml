<?xml version="1.0" encoding="UTF-8"?>
<PermissionSet xmlns="http://soap.sforce.com/2006/04/metadata">
    <label>Product Costs</label>
    <description>Read what a product costs to make. The field is hidden from everyone else.</description>
    <fieldPermissions>
        <field>Product2.Unit_Cost__c</field>
        <readable>true</readable>
        <editable>false</editable>
    </fieldPermissions>
</PermissionSet>
