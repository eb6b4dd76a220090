-- The benchmark's sharing as row-level security on Opportunity, twice. It is written from the org's tables, and
-- so also checks Rowcause's answers. Hierarchy and nesting are flattened ahead of time, and all that depends on
-- the user alone is a stable function in a subquery, which runs once a statement.
set local search_path = rowcause_record;
drop schema if exists rls cascade;
create schema rls;

create table rls.subtree as
  with recursive pair (above, role) as (
    select "Id", "Id" from "UserRole"
    union all
    select above, "Id" from pair join "UserRole" on "ParentRoleId" = role)
  table pair;
alter table rls.subtree add primary key (above, role);
create index on rls.subtree (role);

create table rls.member as
  with recursive pair (outermost, member) as (
    select "GroupId", "UserOrGroupId" from "GroupMember"
    union
    select outermost, "UserOrGroupId" from pair join "GroupMember" on "GroupId" = member)
  table pair;
create index on rls.member (member);

create table rls.rule as
  select coalesce(g."Id", r."Id", u."Id") as target, source."Id" as source, definition ->> 'kind' as kind,
    definition #>> '{criteria,items,0,value}' as region, definition #>> '{criteria,items,1,value}' as segment,
    (definition #>> '{version,number}')::int * 32 + 4 as key
  from rowcause.component c
  left join "Group" g on g."Type" = 'Regular' and g."DeveloperName" = definition #>> '{sharedTo,name}'
  left join "UserRole" r on r."DeveloperName" = definition #>> '{sharedTo,name}'
  left join "User" u on u."Username" = definition #>> '{sharedTo,name}'
  left join "UserRole" source on source."DeveloperName" = definition #>> '{sharedFrom,name}'
  where c.kind = 'sharingRule';

create function rls.me() returns "User" stable parallel safe security definer language sql begin atomic
  select u from "User" u where lower("Username") = lower(current_setting('rls.username'));
end;

-- The user, and everyone below them.
create function rls.people() returns setof "User" stable parallel safe security definer language sql rows 100 begin atomic
  select * from rls.me()
  union all
  select u.* from rls.me() me join rls.subtree on above = me."UserRoleId" and role <> above join "User" u on u."UserRoleId" = role;
end;

create function rls.groups() returns setof "Group" stable parallel safe security definer language sql rows 20 begin atomic
  select * from "Group" g where exists (
    select from rls.people() p join rls.member on member = p."Id"
    where outermost = g."Id" and (g."DoesIncludeBosses" or p."Id" = (select "Id" from rls.me())));
end;

create function rls.rules() returns setof rls.rule stable parallel safe security definer language sql rows 10 begin atomic
  select * from rls.rule where target in (
    select "Id" from rls.groups()
    union all select "Id" from rls.me()
    union all select role from rls.me() join rls.subtree on above = "UserRoleId"
    union all select above from rls.me() join rls.subtree on role = "UserRoleId");
end;

-- Whose opportunities the user sees, and whose accounts open theirs.
create function rls.owners() returns setof "User" stable parallel safe security definer language sql rows 100 begin atomic
  select * from rls.people()
  union all
  select u.* from rls.rules() join rls.subtree on above = source join "User" u on u."UserRoleId" = role;
end;

create function rls.account_owners() returns setof "User" stable parallel safe security definer language sql rows 30 begin atomic
  select p.* from rls.people() p join "UserRole" r on r."Id" = p."UserRoleId" where r."OpportunityAccessForAccountOwner" = 'Read';
end;

create function rls.grantee_keys() returns setof int stable parallel safe security definer language sql rows 100 begin atomic
  select seq * 32 + 2 from rls.people() union all select seq * 32 + 3 from rls.groups();
end;

create function rls.open_accounts() returns setof text stable parallel safe security definer language sql begin atomic
  select "Id" from "Account" where "OwnerId" in (select "Id" from rls.account_owners());
end;

-- For the policy on the share table, the keys that each persona holds are worked out ahead of time too.
create table rls.held (username text, key int, primary key (username, key));
create procedure rls.hold(name text) language sql begin atomic
  select set_config('rls.username', name, true);
  insert into rls.held
    select name, seq * 32 from rls.owners()
    union select name, key from rls.grantee_keys() key
    union select name, key from rls.rules() where key is not null;
end;

do $$ begin
  if not exists (select from pg_roles where rolname = 'rls_shared') then create role rls_shared; create role rls_live; end if;
end $$;
grant usage on schema rls, rowcause_record, rowcause_share to rls_shared, rls_live;
grant select on all tables in schema rls, rowcause_record, rowcause_share to rls_shared, rls_live;
alter table "Opportunity" enable row level security;

create policy shared on "Opportunity" for select to rls_shared using (
  (select "Username" = 'admin' from rls.me())
  or ((select "Department" is distinct from 'Restricted' from rls.me()) or "Region__c" = 'EMEA') and (
    exists (select from rowcause_share."Opportunity" s join rls.held using (key)
            where s.record = seq and username = (select current_setting('rls.username')))
    or "AccountId" in (select rls.open_accounts())));

create policy live on "Opportunity" for select to rls_live using (
  (select "Username" = 'admin' from rls.me())
  or ((select "Department" is distinct from 'Restricted' from rls.me()) or "Region__c" = 'EMEA') and (
    "OwnerId" in (select "Id" from rls.owners())
    or ("Region__c", "Segment__c") in (select region, segment from rls.rules() where kind = 'criteria')
    or ("Public__c" and (select exists (select from rls.rules() where kind = 'guest')))
    or seq in (select record from rowcause_share."Opportunity" where key in (select rls.grantee_keys()))
    or "AccountId" in (select rls.open_accounts())));
