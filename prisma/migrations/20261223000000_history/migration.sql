-- Keys

ALTER TYPE key_kind ADD VALUE 'monitor';
ALTER TABLE api_keys ADD last_used_at timestamptz(3);

-- Runs

CREATE TYPE verdict AS ENUM ('sound', 'suspect', 'unscreened');

ALTER TABLE runs
  ADD standing_fingerprint text,
  ADD withdrawal_reason text,
  ADD hold_if_suspect boolean NOT NULL DEFAULT false,
  ADD verdict verdict NOT NULL DEFAULT 'unscreened',
  ADD screening_starts integer NOT NULL DEFAULT 0,
  ADD archived_at timestamptz(3) CHECK (archived_at IS NULL OR published_at IS NOT NULL);
CREATE INDEX runs_by_state ON runs (state, verdict);
CREATE INDEX runs_by_generation ON runs (generated_at) WHERE generated_at IS NOT NULL;
CREATE INDEX runs_to_archive ON runs (published_at) WHERE archived_at IS NULL;
CREATE INDEX runs_published_by_code ON runs (settlement_code, settlement_date) WHERE state = 'published';

-- These only ever rise, which a count of the stored runs would not.
INSERT INTO counters
  SELECT 'runs_generated', count(generated_at) FROM runs UNION ALL
  SELECT 'generation_ms', greatest(0, round(1000 * sum(extract(epoch FROM generated_at - submitted_at)))) FROM runs UNION ALL
  SELECT 'runs_failed', count(*) FROM audit_entries WHERE action = 'run.failed' UNION ALL
  SELECT 'runs_suspect', 0;

CREATE INDEX files_unacknowledged_by_recipient ON files (recipient_role, recipient_id, published_position)
  WHERE published_position IS NOT NULL AND acknowledged_at IS NULL AND withdrawn_at IS NULL;

-- Screening, and volumes over time

-- A run has this row once it has all its supplier_summaries. The digests are of its largest BM Units' imports.
CREATE TABLE run_summaries (
  run_number integer PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
  import_wh numeric(24) NOT NULL,
  export_wh numeric(24) NOT NULL,
  digests text[] NOT NULL
);
CREATE INDEX run_summaries_by_digest ON run_summaries USING gin (digests);

-- A row for each supplier that is effective on the day, with an element in each array for each of its BM Units that has
-- volumes. Values are packed as in unit_series. Imports and exports are by period, in watt-hours; the weighted ones are
-- sums of volume times weight, in hundredths; segments has the day's import, export and MSID count for A, then S, then U.
CREATE TABLE supplier_summaries (
  run_number integer REFERENCES run_summaries ON DELETE CASCADE,
  supplier_id text,
  bm_unit_ids text[] NOT NULL,
  gsp_group_ids text[] NOT NULL,
  imports bytea[] NOT NULL,
  exports bytea[] NOT NULL,
  segments bytea[] NOT NULL,
  weighted_imports bytea[] NOT NULL,
  weighted_exports bytea[] NOT NULL,
  PRIMARY KEY (run_number, supplier_id)
);
ALTER TABLE supplier_summaries
  ALTER imports SET STORAGE EXTERNAL, ALTER exports SET STORAGE EXTERNAL, ALTER segments SET STORAGE EXTERNAL,
  ALTER weighted_imports SET STORAGE EXTERNAL, ALTER weighted_exports SET STORAGE EXTERNAL;

CREATE TABLE screenings (
  run_number integer PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
  compared_with integer[] NOT NULL,
  findings jsonb NOT NULL,
  finding_count integer NOT NULL,
  error text
);

-- The archive

-- A run keeps its folder once it has been restored, since a backup may still point there. Only a purge erases it.
CREATE TABLE archive_copies (
  run_number integer PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
  folder text NOT NULL UNIQUE,
  manifest text,
  bytes bigint NOT NULL DEFAULT 0,
  restored_at timestamptz(3)
);

-- The ids of a purged run's files stay, with their recipients, so that each can be told 410 and no one else.
CREATE TABLE purged_runs (
  run_number integer PRIMARY KEY,
  settlement_date date NOT NULL,
  settlement_code varchar(2) NOT NULL,
  purged_at timestamptz(3) NOT NULL,
  first_file_id bigint NOT NULL,
  last_file_id bigint NOT NULL,
  file_ids bigint[] NOT NULL,
  recipients text[] NOT NULL,
  archive_folder text
);

-- Work on a stored run that is not the making of files. A row stays until its work is done.
CREATE TYPE chore_kind AS ENUM ('summarise', 'archive', 'restore', 'erase');

CREATE TABLE chores (
  id bigserial PRIMARY KEY,
  run_number integer NOT NULL,
  kind chore_kind NOT NULL,
  not_before timestamptz(3) NOT NULL DEFAULT now(),
  failures integer NOT NULL DEFAULT 0,
  error text,
  UNIQUE (run_number, kind)
);
INSERT INTO chores (run_number, kind) SELECT run_number, 'summarise' FROM runs ORDER BY settlement_date DESC;
