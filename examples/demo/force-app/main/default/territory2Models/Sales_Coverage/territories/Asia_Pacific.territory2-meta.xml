<?xml version="1.0" encoding="UTF-8"?>
<Territory2 xmlns="http://soap.sforce.com/2006/04/metadata">
    <name>Asia Pacific</name>
    <territory2Type>Geography</territory2Type>
    <accountAccessLevel>Edit</accountAccessLevel>
    <caseAccessLevel>None</caseAccessLevel>
    <contactAccessLevel>Read</contactAccessLevel>
    <opportunityAccessLevel>Read</opportunityAccessLevel>
    <ruleAssociations>
        <ruleName>In_Asia_Pacific</ruleName>
        <inherited>true</inherited>
    </ruleAssociations>
</Territory2>
