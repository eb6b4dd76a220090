<Profile xmlns="http://soap.sforce.com/2006/04/metadata">
<userLicense>Salesforce</userLicense>
<objectPermissions><object>Account</object><allowRead>true</allowRead></objectPermissions>
<objectPermissions><object>Contract</object><allowRead>true</allowRead></objectPermissions>
<objectPermissions><object>Deal__c</object><allowRead>true</allowRead></objectPermissions>
<objectPermissions><object>Event</object><allowRead>true</allowRead></objectPermissions>
<objectPermissions><object>Memo__c</object><allowRead>true</allowRead></objectPermissions>
</Profile>
