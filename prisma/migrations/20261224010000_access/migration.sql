-- Keys

ALTER TYPE key_kind ADD VALUE 'operator';
ALTER TYPE key_kind ADD VALUE 'auditor';

ALTER TABLE api_keys
  ADD recipients text[] NOT NULL DEFAULT '{}',
  ADD expires_at timestamptz(3),
  ADD created_by_name text,
  ADD created_by_key_id uuid REFERENCES api_keys,
  ADD replaces uuid UNIQUE REFERENCES api_keys,
  ADD overlap_ends_at timestamptz(3);

UPDATE api_keys SET recipients = ARRAY[recipient_role || ':' || recipient_id] WHERE kind = 'recipient';

-- 1.0 and 1.1 recorded a key's maker only in the audit trail, under a subject such as "X:ALFA key <id> (<name>)".
UPDATE api_keys SET created_by_name = made.actor, created_by_key_id = made.key_id
  FROM audit_entries made WHERE made.action = 'key.created' AND split_part(made.subject, ' ', 3) = api_keys.id::text;

ALTER TABLE api_keys
  DROP recipient_role,
  DROP recipient_id,
  ADD CHECK ((kind = 'recipient') = (cardinality(recipients) > 0)),
  ADD CHECK (array_to_string(recipients, ',', '?') ~ '^([XR]:[A-Z0-9]{4}(,|$))*$');

-- The audit trail's chain

ALTER TABLE audit_entries ADD chain_position bigint, ADD previous_id bigint, ADD hash text;

-- Its one row is the last link, so that the removal of the latest entries shows too.
CREATE TABLE audit_chain (
  is_only_row boolean PRIMARY KEY DEFAULT true CHECK (is_only_row),
  head_position bigint NOT NULL DEFAULT 0,
  head_id bigint,
  head_hash text
);
INSERT INTO audit_chain DEFAULT VALUES;
-- How much of the chain has been written to the log.
INSERT INTO counters VALUES ('audit_logged', 0);

-- src/store/access/audit-chain.ts states this again, so that verification trusts no function in the database.
CREATE FUNCTION audit_hash(entry audit_entries, chain_position bigint, previous_hash text) RETURNS text
LANGUAGE sql STABLE AS $$
  SELECT encode(sha256(convert_to(jsonb_build_array(
    previous_hash, chain_position, entry.id, to_char(entry.at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
    entry.actor, entry.key_id, entry.action, entry.run_number, entry.subject, entry.details, entry.changed_nothing
  )::text, 'UTF8')), 'hex')
$$;

-- The entries of 1.0 and 1.1 join the chain as they stand now, in the order of their ids.
DO $$
DECLARE
  head audit_chain;
  entry audit_entries;
BEGIN
  SELECT * INTO STRICT head FROM audit_chain;
  FOR entry IN SELECT * FROM audit_entries WHERE action NOT LIKE 'file.%' ORDER BY id LOOP
    head.head_position := head.head_position + 1;
    head.head_hash := audit_hash(entry, head.head_position, head.head_hash);
    UPDATE audit_entries SET chain_position = head.head_position, previous_id = head.head_id, hash = head.head_hash
      WHERE id = entry.id;
    head.head_id := entry.id;
  END LOOP;
  UPDATE audit_chain SET head_position = head.head_position, head_id = head.head_id, head_hash = head.head_hash;
  -- Their head stands for them all in the log, which years of entries would flood.
  UPDATE counters SET value = greatest(head.head_position - 1, 0) WHERE name = 'audit_logged';
END $$;

CREATE UNIQUE INDEX audit_entries_chain ON audit_entries (chain_position) WHERE chain_position IS NOT NULL;
-- It is empty unless someone has tampered, and saves verification from reading millions of downloads.
CREATE INDEX audit_entries_unchained ON audit_entries (id) WHERE chain_position IS NULL AND action NOT LIKE 'file.%';
CREATE INDEX ON audit_entries (at);
CREATE INDEX ON audit_entries (key_id, id);

CREATE FUNCTION chain_audit_entry() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  head audit_chain;
  new_hash text;
BEGIN
  SELECT * INTO STRICT head FROM audit_chain FOR UPDATE;
  new_hash := audit_hash(NEW, head.head_position + 1, head.head_hash);
  UPDATE audit_entries SET chain_position = head.head_position + 1, previous_id = head.head_id, hash = new_hash
    WHERE id = NEW.id;
  UPDATE audit_chain SET head_position = head.head_position + 1, head_id = NEW.id, head_hash = new_hash;
  RETURN NULL;
END $$;

-- It is deferred, so the head is locked only inside COMMIT: runs are stored side by side, a frozen process cannot keep
-- the lock, and no crash can leave a change without its link. An entry that has a hash is being restored from a dump.
CREATE CONSTRAINT TRIGGER chain_audit_entry AFTER INSERT ON audit_entries DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW WHEN (NEW.action NOT LIKE 'file.%' AND NEW.hash IS NULL) EXECUTE FUNCTION chain_audit_entry();
