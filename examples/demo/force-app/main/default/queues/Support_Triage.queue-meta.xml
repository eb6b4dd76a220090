<?xml version="1.0" encoding="UTF-8"?>
<Queue xmlns="http://soap.sforce.com/2006/04/metadata">
    <name>Support Triage</name>
    <doesSendEmailToMembers>false</doesSendEmailToMembers>
    <queueMembers>
        <roles>
            <role>Support_Americas</role>
            <role>Support_APAC</role>
        </roles>
    </queueMembers>
    <queueSobject>
        <sobjectType>Case</sobjectType>
    </queueSobject>
</Queue>
