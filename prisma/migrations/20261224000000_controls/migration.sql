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

-- Wider values

ALTER TABLE cccs ALTER quality_indicator_set TYPE varchar(200), ALTER scaling_weight TYPE numeric(4, 2);
ALTER TABLE run_cccs ALTER quality_indicator_set TYPE varchar(200), ALTER scaling_weight TYPE numeric(4, 2);
ALTER TABLE demand_control_events ALTER event_id TYPE varchar(30);

-- What belongs to a run

-- settings has the sender id, test flag, edition and version of the software that write the files. It is null until a
-- worker starts on them. A run of svaa generate has its sender id and test flag in kept_sender too, and keeps them
-- through every retry and reissue. The two columns that end in _by have a key's id and name.
ALTER TABLE runs
  ADD settings jsonb,
  ADD from_generate boolean NOT NULL DEFAULT false,
  ADD kept_sender jsonb,
  ADD inputs jsonb,
  ADD submitted_by jsonb,
  ADD released_by jsonb,
  ADD release_reason text;
ALTER TABLE reissues ADD settings jsonb, ADD request_id uuid, ADD UNIQUE (run_number, request_id);

-- A deleted run's number may have been used again, so the latest entry counts.
UPDATE runs SET (submitted_by, from_generate) = (jsonb_build_object('id', key_id, 'name', actor), key_id IS NULL AND actor = 'svaa generate')
  FROM (SELECT DISTINCT ON (run_number) * FROM audit_entries WHERE action = 'run.submitted' ORDER BY run_number, id DESC) entry
  WHERE entry.run_number = runs.run_number;
UPDATE runs SET kept_sender = (
    SELECT jsonb_build_object('senderId', split_part(header, '|', 5), 'testFlag', split_part(header, '|', 12))
    FROM files WHERE files.run_number = runs.run_number AND header IS NOT NULL ORDER BY id LIMIT 1)
  WHERE from_generate;
UPDATE runs SET released_by = jsonb_build_object('id', key_id, 'name', actor)
  FROM audit_entries entry WHERE action = 'run.released' AND entry.run_number = runs.run_number;

-- Nothing says which settings made the files of an unfinished run or reissue, so they are all made again under one record.
UPDATE jobs SET done_at = NULL, starts = 0
  WHERE done_at IS NOT NULL AND (
    run_number IN (SELECT run_number FROM runs WHERE state IN ('queued', 'generating'))
    OR reissue_id IN (SELECT id FROM reissues WHERE state = 'generating'));

-- The rows of standing data that a run has merged, so that deleting the run can take them back. before is null for a
-- row that the run added. The rows of one key stand in the order of their ids.
CREATE TABLE merged_rows (
  id bigserial PRIMARY KEY,
  run_number integer NOT NULL REFERENCES runs ON DELETE CASCADE,
  kind text NOT NULL,
  row_key text NOT NULL,
  before jsonb,
  after jsonb NOT NULL,
  is_sent_since boolean NOT NULL DEFAULT false,
  UNIQUE (run_number, kind, row_key)
);
CREATE INDEX merged_rows_by_key ON merged_rows (kind, row_key);
