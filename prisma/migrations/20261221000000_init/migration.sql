CREATE EXTENSION IF NOT EXISTS btree_gist;

-- The installation

CREATE TABLE installation (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid()
);
CREATE UNIQUE INDEX installation_only_one ON installation ((true));
INSERT INTO installation DEFAULT VALUES;

CREATE TABLE counters (
  name text PRIMARY KEY,
  value bigint NOT NULL CHECK (value >= 0)
);
INSERT INTO counters VALUES ('feed_position', 0), ('file_id', 0), ('standing_revision', 0);

CREATE TYPE key_kind AS ENUM ('admin', 'submitter', 'recipient');
CREATE TYPE recipient_role AS ENUM ('X', 'R');

CREATE TABLE api_keys (
  id uuid PRIMARY KEY,
  kind key_kind NOT NULL,
  name text NOT NULL,
  recipient_role recipient_role,
  recipient_id text CHECK (recipient_id ~ '^[A-Z0-9]{4}$'),
  sha256 text NOT NULL UNIQUE CHECK (length(sha256) = 64),
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  revoked_at timestamptz(3),
  CHECK (num_nonnulls(recipient_role, recipient_id) = CASE kind WHEN 'recipient' THEN 2 ELSE 0 END)
);

CREATE TABLE audit_entries (
  id bigserial PRIMARY KEY,
  at timestamptz(3) NOT NULL DEFAULT now(),
  actor text NOT NULL,
  key_id uuid REFERENCES api_keys,
  action text NOT NULL,
  run_number integer,
  subject text NOT NULL
);
CREATE INDEX ON audit_entries (action, id);
CREATE INDEX ON audit_entries (run_number, id);

-- Standing data

CREATE TYPE market_segment AS ENUM ('A', 'S', 'U');
CREATE TYPE connection_type AS ENUM ('W', 'L', 'H', 'E', 'U');
CREATE TYPE component_indicator AS ENUM ('C', 'L');
CREATE TYPE measurement_quantity AS ENUM ('AI', 'AE');

CREATE TABLE gsp_groups (
  gsp_group_id text PRIMARY KEY CHECK (gsp_group_id ~ '^[A-Z0-9_-]{2}$'),
  gsp_group_name varchar(30) NOT NULL
);
INSERT INTO gsp_groups VALUES
  ('_A', 'Eastern'), ('_B', 'East Midlands'), ('_C', 'London'), ('_D', 'Merseyside and North Wales'),
  ('_E', 'Midlands'), ('_F', 'Northern'), ('_G', 'North Western'), ('_H', 'Southern'), ('_J', 'South Eastern'),
  ('_K', 'South Wales'), ('_L', 'South Western'), ('_M', 'Yorkshire'), ('_N', 'South Scotland'),
  ('_P', 'North Scotland');

CREATE TABLE suppliers (
  supplier_id text CHECK (supplier_id ~ '^[A-Z0-9]{4}$'),
  supplier_name varchar(40) NOT NULL,
  bsc_party_id text NOT NULL CHECK (bsc_party_id ~ '^[A-Z0-9]{1,8}$'),
  effective_from date,
  effective_to date CHECK (effective_to >= effective_from),
  PRIMARY KEY (supplier_id, effective_from),
  EXCLUDE USING gist (supplier_id WITH =, daterange(effective_from, effective_to, '[]') WITH &&)
);

CREATE TABLE distributors (
  distributor_id text CHECK (distributor_id ~ '^[A-Z0-9]{4}$'),
  distributor_name varchar(40) NOT NULL,
  effective_from date,
  effective_to date CHECK (effective_to >= effective_from),
  PRIMARY KEY (distributor_id, effective_from),
  EXCLUDE USING gist (distributor_id WITH =, daterange(effective_from, effective_to, '[]') WITH &&)
);

CREATE TABLE bm_units (
  bm_unit_id text CHECK (bm_unit_id ~ '^[A-Z0-9_-]{1,11}$'),
  supplier_id text NOT NULL,
  gsp_group_id text NOT NULL REFERENCES gsp_groups DEFERRABLE INITIALLY DEFERRED,
  default_flag boolean NOT NULL,
  effective_from date,
  effective_to date CHECK (effective_to >= effective_from),
  PRIMARY KEY (bm_unit_id, effective_from),
  EXCLUDE USING gist (bm_unit_id WITH =, daterange(effective_from, effective_to, '[]') WITH &&),
  CONSTRAINT bm_units_one_default EXCLUDE USING gist (
    supplier_id WITH =, gsp_group_id WITH =, daterange(effective_from, effective_to, '[]') WITH &&
  ) WHERE (default_flag)
);
CREATE INDEX ON bm_units (supplier_id);

-- A supplier has a row for each span of dates, so no foreign key can point at it.
CREATE FUNCTION require_supplier() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  id text := CASE TG_TABLE_NAME WHEN 'suppliers' THEN OLD.supplier_id ELSE NEW.supplier_id END;
BEGIN
  IF NOT EXISTS (SELECT FROM suppliers WHERE supplier_id = id) AND EXISTS (SELECT FROM bm_units WHERE supplier_id = id) THEN
    RAISE foreign_key_violation USING MESSAGE = format('a BM Unit belongs to the unknown supplier %s', id);
  END IF;
  RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER require_supplier AFTER INSERT OR UPDATE ON bm_units
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION require_supplier();
CREATE CONSTRAINT TRIGGER require_supplier AFTER DELETE OR UPDATE ON suppliers
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION require_supplier();

CREATE TABLE cccs (
  ccc_id smallint CHECK (ccc_id BETWEEN 1 AND 999),
  market_segment market_segment NOT NULL,
  connection_type connection_type NOT NULL,
  component_indicator component_indicator NOT NULL,
  measurement_quantity measurement_quantity NOT NULL,
  quality_indicator_set varchar(40) NOT NULL,
  scaling_weight numeric(3, 2) NOT NULL CHECK (scaling_weight >= 0),
  effective_from date,
  effective_to date CHECK (effective_to >= effective_from),
  PRIMARY KEY (ccc_id, effective_from),
  EXCLUDE USING gist (ccc_id WITH =, daterange(effective_from, effective_to, '[]') WITH &&)
);

-- SSR runs, each with its own copy of the standing data

CREATE TYPE run_state AS ENUM ('queued', 'generating', 'held', 'published', 'failed', 'withdrawn');

CREATE TABLE runs (
  run_number integer PRIMARY KEY CHECK (run_number BETWEEN 1 AND 9999999),
  settlement_date date NOT NULL,
  period_count smallint NOT NULL CHECK (period_count IN (46, 48, 50)),
  settlement_code varchar(2) NOT NULL,
  settlement_code_description varchar(30) NOT NULL,
  run_date date NOT NULL CHECK (run_date >= settlement_date),
  run_type varchar(2) NOT NULL,
  user_name varchar(8) NOT NULL,
  status varchar(2) NOT NULL,
  status_description varchar(50) NOT NULL,
  mds_run_number integer NOT NULL,
  mds_run_date date NOT NULL,
  saa_run_number smallint NOT NULL,
  saa_settlement_date date NOT NULL,
  saa_run_type_id varchar(1) NOT NULL,
  cdcs_extract_number smallint NOT NULL,
  system_participants text[] NOT NULL,
  volume_rows integer NOT NULL,
  fingerprint text NOT NULL UNIQUE,
  warnings jsonb NOT NULL,
  hold boolean NOT NULL,
  state run_state NOT NULL,
  error text CHECK ((error IS NOT NULL) = (state = 'failed')),
  submitted_at timestamptz(3) NOT NULL,
  generated_at timestamptz(3),
  published_at timestamptz(3) CHECK ((published_at IS NOT NULL) = (state IN ('published', 'withdrawn'))),
  withdrawn_at timestamptz(3) CHECK ((withdrawn_at IS NOT NULL) = (state = 'withdrawn'))
);
CREATE INDEX ON runs (settlement_date);

CREATE TABLE run_gsp_groups (
  run_number integer REFERENCES runs ON DELETE CASCADE,
  gsp_group_id text,
  gsp_group_name varchar(30) NOT NULL,
  PRIMARY KEY (run_number, gsp_group_id)
);

CREATE TABLE run_suppliers (
  run_number integer REFERENCES runs ON DELETE CASCADE,
  supplier_id text,
  supplier_name varchar(40) NOT NULL,
  bsc_party_id text NOT NULL,
  PRIMARY KEY (run_number, supplier_id)
);

CREATE TABLE run_distributors (
  run_number integer REFERENCES runs ON DELETE CASCADE,
  distributor_id text,
  distributor_name varchar(40) NOT NULL,
  PRIMARY KEY (run_number, distributor_id)
);

CREATE TABLE run_bm_units (
  run_number integer,
  bm_unit_id text,
  supplier_id text NOT NULL,
  gsp_group_id text NOT NULL,
  default_flag boolean NOT NULL,
  PRIMARY KEY (run_number, bm_unit_id),
  FOREIGN KEY (run_number, supplier_id) REFERENCES run_suppliers ON DELETE CASCADE,
  FOREIGN KEY (run_number, gsp_group_id) REFERENCES run_gsp_groups ON DELETE CASCADE
);
CREATE INDEX ON run_bm_units (run_number, supplier_id);

CREATE TABLE run_cccs (
  run_number integer REFERENCES runs ON DELETE CASCADE,
  ccc_id smallint,
  market_segment market_segment NOT NULL,
  connection_type connection_type NOT NULL,
  component_indicator component_indicator NOT NULL,
  measurement_quantity measurement_quantity NOT NULL,
  quality_indicator_set varchar(40) NOT NULL,
  scaling_weight numeric(3, 2) NOT NULL CHECK (scaling_weight >= 0),
  PRIMARY KEY (run_number, ccc_id)
);

-- Takes and factors. U and W are null where the run supplied the factors.
CREATE TABLE corrections (
  run_number integer,
  gsp_group_id text,
  period smallint CHECK (period BETWEEN 1 AND 50),
  take_mwh numeric(12, 6),
  unallocated_mwh numeric(36, 6),
  weighted_mwh numeric(38, 8),
  import_factor numeric(39, 9) NOT NULL,
  export_factor numeric(39, 9) NOT NULL,
  PRIMARY KEY (run_number, gsp_group_id, period),
  FOREIGN KEY (run_number, gsp_group_id) REFERENCES run_gsp_groups ON DELETE CASCADE,
  CHECK (num_nonnulls(unallocated_mwh, weighted_mwh) = 0 OR num_nonnulls(take_mwh, unallocated_mwh, weighted_mwh) = 3)
);

CREATE TABLE demand_control_events (
  run_number integer REFERENCES runs ON DELETE CASCADE,
  event_id varchar(10),
  starts_at timestamptz(0) NOT NULL,
  ends_at timestamptz(0) NOT NULL CHECK (ends_at > starts_at),
  PRIMARY KEY (run_number, event_id)
);

-- A row holds all of a unit's classes, in three arrays of one length. Each element of the last two is a day's values,
-- packed: one big-endian two's complement integer for each period, all of one width. Volumes are in watt-hours.
-- The view period_volumes unpacks them.
CREATE TABLE unit_series (
  run_number integer,
  bm_unit_id text,
  ccc_ids smallint[] NOT NULL,
  volumes bytea[] NOT NULL CHECK (cardinality(volumes) = cardinality(ccc_ids)),
  msid_counts bytea[] NOT NULL CHECK (cardinality(msid_counts) = cardinality(ccc_ids)),
  PRIMARY KEY (run_number, bm_unit_id),
  FOREIGN KEY (run_number, bm_unit_id) REFERENCES run_bm_units ON DELETE CASCADE
) WITH (toast_tuple_target = 8160);
ALTER TABLE unit_series ALTER volumes SET STORAGE EXTERNAL, ALTER msid_counts SET STORAGE EXTERNAL;

-- The same, summed over each GSP Group's units.
CREATE TABLE class_totals (
  run_number integer,
  gsp_group_id text,
  ccc_ids smallint[] NOT NULL,
  volumes bytea[] NOT NULL CHECK (cardinality(volumes) = cardinality(ccc_ids)),
  msid_counts bytea[] NOT NULL CHECK (cardinality(msid_counts) = cardinality(ccc_ids)),
  PRIMARY KEY (run_number, gsp_group_id),
  FOREIGN KEY (run_number, gsp_group_id) REFERENCES run_gsp_groups ON DELETE CASCADE
);

CREATE TABLE disconnections (
  run_number integer,
  event_id text,
  supplier_id text,
  distributor_id text,
  gsp_group_id text,
  duos_tariff_id varchar(3),
  market_segment market_segment,
  period smallint CHECK (period BETWEEN 1 AND 50),
  volume_wh bigint NOT NULL CHECK (volume_wh >= 0),
  losses_wh bigint NOT NULL,
  msid_actuals integer NOT NULL CHECK (msid_actuals >= 0),
  msid_estimates integer NOT NULL CHECK (msid_estimates >= 0),
  msid_defaults integer NOT NULL CHECK (msid_defaults >= 0),
  PRIMARY KEY (run_number, event_id, supplier_id, distributor_id, gsp_group_id, duos_tariff_id, market_segment, period)
);

-- No foreign key can reach into an array.
CREATE FUNCTION check_classes() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (
    SELECT FROM (SELECT DISTINCT run_number, unnest(ccc_ids) AS ccc_id FROM written) w
    WHERE NOT EXISTS (SELECT FROM run_cccs c WHERE (c.run_number, c.ccc_id) = (w.run_number, w.ccc_id))
  ) THEN
    RAISE foreign_key_violation USING MESSAGE = 'a series names a class that its run lacks';
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER check_inserted AFTER INSERT ON unit_series REFERENCING NEW TABLE AS written EXECUTE FUNCTION check_classes();
CREATE TRIGGER check_updated AFTER UPDATE ON unit_series REFERENCING NEW TABLE AS written EXECUTE FUNCTION check_classes();
CREATE TRIGGER check_inserted AFTER INSERT ON class_totals REFERENCING NEW TABLE AS written EXECUTE FUNCTION check_classes();
CREATE TRIGGER check_updated AFTER UPDATE ON class_totals REFERENCING NEW TABLE AS written EXECUTE FUNCTION check_classes();

-- Once for each statement. Four foreign keys, checked row by row, would take longer than the rest of storing a run.
CREATE FUNCTION check_disconnections() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (
    SELECT FROM (SELECT DISTINCT run_number, event_id, supplier_id, distributor_id, gsp_group_id FROM written) w
    WHERE NOT EXISTS (SELECT FROM demand_control_events e WHERE (e.run_number, e.event_id) = (w.run_number, w.event_id))
      OR NOT EXISTS (SELECT FROM run_suppliers s WHERE (s.run_number, s.supplier_id) = (w.run_number, w.supplier_id))
      OR NOT EXISTS (SELECT FROM run_distributors d WHERE (d.run_number, d.distributor_id) = (w.run_number, w.distributor_id))
      OR NOT EXISTS (SELECT FROM run_gsp_groups g WHERE (g.run_number, g.gsp_group_id) = (w.run_number, w.gsp_group_id))
  ) THEN
    RAISE foreign_key_violation USING MESSAGE = 'a disconnection names an event, party or GSP Group that its run lacks';
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER check_inserted AFTER INSERT ON disconnections
  REFERENCING NEW TABLE AS written EXECUTE FUNCTION check_disconnections();
CREATE TRIGGER check_updated AFTER UPDATE ON disconnections
  REFERENCING NEW TABLE AS written EXECUTE FUNCTION check_disconnections();

CREATE FUNCTION delete_disconnections() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM disconnections WHERE run_number = OLD.run_number;
  RETURN NULL;
END $$;
CREATE TRIGGER delete_disconnections AFTER DELETE ON runs FOR EACH ROW EXECUTE FUNCTION delete_disconnections();

CREATE FUNCTION unpack_period(packed bytea, period_count integer, period integer) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT AS $$
  SELECT round(sum((byte - CASE WHEN i = 0 AND byte > 127 THEN 256 ELSE 0 END) * 256::numeric ^ (width - 1 - i)))
  FROM (SELECT length(packed) / period_count) w (width),
    generate_series(0, width - 1) i,
    get_byte(packed, (period - 1) * width + i) byte
$$;

CREATE VIEW period_volumes AS
SELECT run_number, bm_unit_id, ccc_id, period,
  unpack_period(series.volumes, period_count, period) * 0.000001 AS volume_mwh,
  unpack_period(series.msid_counts, period_count, period)::integer AS msid_count
FROM unit_series JOIN runs USING (run_number),
  unnest(ccc_ids, unit_series.volumes, unit_series.msid_counts) series (ccc_id, volumes, msid_counts),
  generate_series(1, period_count) period;

-- Jobs and the files that they make

CREATE TYPE reissue_state AS ENUM ('generating', 'published', 'failed');

CREATE TABLE reissues (
  id serial PRIMARY KEY,
  run_number integer NOT NULL REFERENCES runs ON DELETE CASCADE,
  state reissue_state NOT NULL DEFAULT 'generating',
  error text CHECK ((error IS NOT NULL) = (state = 'failed')),
  requested_at timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX ON reissues (run_number);
CREATE UNIQUE INDEX reissues_one_at_a_time ON reissues (run_number) WHERE state = 'generating';

CREATE TABLE jobs (
  id bigserial PRIMARY KEY,
  run_number integer NOT NULL REFERENCES runs ON DELETE CASCADE,
  reissue_id integer REFERENCES reissues ON DELETE CASCADE,
  file_count integer NOT NULL CHECK (file_count > 0),
  starts integer NOT NULL DEFAULT 0,
  failures integer NOT NULL DEFAULT 0,
  layouts jsonb,
  done_at timestamptz(3)
);
CREATE INDEX ON jobs (run_number);
CREATE INDEX jobs_unfinished ON jobs (id) WHERE done_at IS NULL;

-- Part of a file's body, compressed with Brotli. Files of one run that share text share the section.
-- The digest is not unique, so that two workers with one job never wait for each other. The latest row counts.
CREATE TABLE sections (
  id bigserial PRIMARY KEY,
  run_number integer NOT NULL REFERENCES runs ON DELETE CASCADE,
  sha256 text NOT NULL,
  data bytea NOT NULL
);
CREATE INDEX ON sections (run_number, sha256);
ALTER TABLE sections ALTER data SET STORAGE EXTERNAL;

CREATE TABLE files (
  id bigint PRIMARY KEY CHECK (id BETWEEN 1 AND 9999999999),
  run_number integer NOT NULL REFERENCES runs ON DELETE CASCADE,
  job_id bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
  flow text NOT NULL,
  recipient_role recipient_role NOT NULL,
  recipient_id text NOT NULL,
  event_id text,
  version integer NOT NULL CHECK (version >= 1),
  name text NOT NULL UNIQUE,
  supersedes bigint UNIQUE REFERENCES files CHECK ((supersedes IS NULL) = (version = 1)),
  header text,
  section_digests text[] NOT NULL DEFAULT '{}',
  trailer text,
  bytes bigint,
  records integer,
  sha256 text,
  published_position bigint UNIQUE,
  published_at timestamptz(3),
  withdrawn_position bigint,
  withdrawn_at timestamptz(3),
  acknowledged_at timestamptz(3),
  CONSTRAINT files_whole_or_planned CHECK (num_nonnulls(header, trailer, bytes, records, sha256) IN (0, 5)),
  CONSTRAINT files_published_whole CHECK (num_nonnulls(published_position, published_at) = 0
    OR num_nonnulls(published_position, published_at, sha256) = 3),
  CONSTRAINT files_withdrawn_after CHECK (num_nonnulls(withdrawn_position, withdrawn_at) = 0
    OR num_nonnulls(withdrawn_position, withdrawn_at, published_position) = 3)
);
CREATE INDEX ON files (job_id);
CREATE INDEX ON files (run_number, published_position);
CREATE INDEX files_feed ON files (recipient_role, recipient_id, published_position) WHERE published_position IS NOT NULL;
CREATE UNIQUE INDEX files_withdrawals ON files (withdrawn_position) WHERE withdrawn_position IS NOT NULL;
CREATE INDEX files_unacknowledged ON files (published_position)
  WHERE published_position IS NOT NULL AND acknowledged_at IS NULL AND withdrawn_at IS NULL;
