ALTER TABLE "rowcause"."job" ADD COLUMN "awaited_writers" text[];--> statement-breakpoint
CREATE INDEX "job_unfinished" ON "rowcause"."job" USING btree ("number") WHERE state in ('Queued', 'Running');--> statement-breakpoint
ALTER TABLE "rowcause"."change_log" REPLICA IDENTITY FULL;--> statement-breakpoint
-- Format 1 delivered jobs through pg-boss. Nothing reads its schema now, so it can stay if it is another role's, or if
-- something that is not ours is in it or depends on it, which CASCADE would take along.
DO $$ BEGIN
	DROP TABLE IF EXISTS "rowcause_queue"."job", "rowcause_queue"."archive", "rowcause_queue"."schedule",
		"rowcause_queue"."subscription", "rowcause_queue"."queue", "rowcause_queue"."version";
	DROP FUNCTION IF EXISTS "rowcause_queue"."create_queue", "rowcause_queue"."delete_queue";
	DROP TYPE IF EXISTS "rowcause_queue"."job_state";
	DROP SCHEMA IF EXISTS "rowcause_queue";
EXCEPTION WHEN insufficient_privilege OR dependent_objects_still_exist THEN NULL;
END $$;
