-- Retries

-- A job or a run's conclusion has a row here from its first failure until its run, or its reissue, has ended.
CREATE TABLE task_failures (
  task text PRIMARY KEY,
  run_number integer NOT NULL REFERENCES runs ON DELETE CASCADE,
  failures integer NOT NULL,
  cause text NOT NULL,
  not_before timestamptz(3) NOT NULL
);
ALTER TABLE jobs DROP failures;

-- The audit trail

ALTER TABLE audit_entries ADD details jsonb, ADD changed_nothing boolean NOT NULL DEFAULT false;
UPDATE audit_entries SET changed_nothing = true
  WHERE action IN ('standing-data.merged', 'standing-data.replaced') AND subject LIKE '%: 0 added, 0 removed';
