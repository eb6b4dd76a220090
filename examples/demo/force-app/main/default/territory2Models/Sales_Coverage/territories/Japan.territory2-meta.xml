<?xml version="1.0" encoding="UTF-8"?>
<Territory2 xmlns="http://soap.sforce.com/2006/04/metadata">
    <name>Japan</name>
    <parentTerritory>Asia_Pacific</parentTerritory>
    <territory2Type>Geography</territory2Type>
    <accountAccessLevel>Edit</accountAccessLevel>
    <caseAccessLevel>None</caseAccessLevel>
    <contactAccessLevel>Read</contactAccessLevel>
    <opportunityAccessLevel>Read</opportunityAccessLevel>
    <ruleAssociations>
        <ruleName>In_Japan</ruleName>
        <inherited>false</inherited>
    </ruleAssociations>
</Territory2>
