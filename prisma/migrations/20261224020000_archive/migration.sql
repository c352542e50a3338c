ALTER TABLE archive_copies ADD COLUMN is_lost boolean NOT NULL DEFAULT false;
ALTER TABLE purged_runs ADD COLUMN archive_manifest text;

-- Release 1.1 left a purged run's objects in a versioned bucket, so each run that it purged is erased once more.
INSERT INTO chores (run_number, kind)
SELECT run_number, 'erase' FROM purged_runs WHERE archive_folder IS NOT NULL
ON CONFLICT DO NOTHING;
