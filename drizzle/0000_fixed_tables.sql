CREATE SCHEMA "rowcause";
--> statement-breakpoint
CREATE SCHEMA "rowcause_record";
--> statement-breakpoint
CREATE SCHEMA "rowcause_share";
--> statement-breakpoint
CREATE TABLE "rowcause"."change_log" (
	"xid" "xid8" DEFAULT pg_current_xact_id() NOT NULL,
	"object" text NOT NULL,
	"size" integer NOT NULL,
	"records" integer[] NOT NULL,
	"keys" integer[],
	"fields" text[]
);
--> statement-breakpoint
CREATE TABLE "rowcause"."component" (
	"kind" text NOT NULL,
	"name" text NOT NULL,
	"definition" jsonb NOT NULL,
	CONSTRAINT "component_kind_name_pk" PRIMARY KEY("kind","name")
);
--> statement-breakpoint
CREATE TABLE "rowcause"."id_prefix" (
	"prefix" text NOT NULL,
	"object" text NOT NULL,
	CONSTRAINT "id_prefix_prefix_object_pk" PRIMARY KEY("prefix","object")
);
--> statement-breakpoint
CREATE TABLE "rowcause"."job" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"number" integer GENERATED ALWAYS AS IDENTITY (sequence name "rowcause"."job_number_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"kind" text NOT NULL,
	"state" text DEFAULT 'Queued' NOT NULL,
	"description" text NOT NULL,
	"objects" text[] NOT NULL,
	"keys" integer[] DEFAULT '{}' NOT NULL,
	"object_index" integer DEFAULT 0 NOT NULL,
	"next_seq" integer DEFAULT 0 NOT NULL,
	"progress" double precision DEFAULT 0 NOT NULL,
	"rows_added" bigint DEFAULT 0 NOT NULL,
	"rows_removed" bigint DEFAULT 0 NOT NULL,
	"error" text,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"started_at" timestamp with time zone,
	"finished_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "rowcause"."org" (
	"only" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"format" integer NOT NULL,
	"secret" text NOT NULL,
	"version" integer DEFAULT 0 NOT NULL,
	"part_versions" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"last_criteria" integer DEFAULT 0 NOT NULL
);
--> statement-breakpoint
CREATE TABLE "rowcause"."pruning" (
	"only" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"generation" integer DEFAULT 0 NOT NULL,
	"snapshot" text DEFAULT pg_current_snapshot()::text NOT NULL,
	"at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "rowcause"."setup_audit" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "rowcause"."setup_audit_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"at" timestamp with time zone DEFAULT now() NOT NULL,
	"actor" text NOT NULL,
	"action" text NOT NULL,
	"kind" text NOT NULL,
	"name" text NOT NULL,
	"before" jsonb,
	"after" jsonb
);
--> statement-breakpoint
CREATE INDEX "change_log_xid" ON "rowcause"."change_log" USING btree ("xid");--> statement-breakpoint
CREATE INDEX "job_number" ON "rowcause"."job" USING btree ("number");--> statement-breakpoint
CREATE INDEX "setup_audit_subject" ON "rowcause"."setup_audit" USING btree ("kind","name");--> statement-breakpoint
CREATE INDEX "setup_audit_at" ON "rowcause"."setup_audit" USING btree ("at");--> statement-breakpoint
-- The entries that a snapshot could not see. Neither a sequence nor a clock would do, as neither is in commit
-- order. The upper bound leaves out entries restored from a server whose transaction ids were further on. It is a
-- function so that it can insist on the index: its plan is often made while the log is empty, and then kept.
CREATE FUNCTION "rowcause"."unseen_changes"(seen pg_snapshot, objects text[]) RETURNS SETOF "rowcause"."change_log"
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED ROWS 10 SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
	RETURN QUERY SELECT * FROM "rowcause"."change_log"
	WHERE object = any(objects) AND (
		xid >= pg_snapshot_xmax(seen) AND xid < pg_snapshot_xmax(pg_current_snapshot())
		OR xid = any(array(SELECT pg_snapshot_xip(seen))));
END $$;
