<?xml version="1.0" encoding="UTF-8"?>
<Role xmlns="http://soap.sforce.com/2006/04/metadata">
    <name>Legal</name>
    <parentRole>General_Counsel</parentRole>
    <caseAccessLevel>None</caseAccessLevel>
    <contactAccessLevel>None</contactAccessLevel>
    <opportunityAccessLevel>None</opportunityAccessLevel>
</Role>
