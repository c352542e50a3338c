# Prometheus alert rules. Scrape /metrics with a key of the kind "monitor", as the job "svaa".
groups:
  - name: svaa
    rules:
      - alert: SvaaDown
        expr: up{job="svaa"} == 0
        for: 5m
        annotations: { summary: "The service, or its database, does not answer" }
      - alert: SvaaRunFailed
        expr: max(svaa_runs{state="failed"}) > 0
        annotations: { summary: "A run has failed: retry or delete it" }
      - alert: SvaaRunHeld
        expr: max(svaa_runs{state="held"}) > 0
        for: 15m
        annotations: { summary: "A run waits to be released or deleted" }
      - alert: SvaaRunSuspect
        expr: max(increase(svaa_runs_suspect_total[1h])) > 0 or max(svaa_suspect_runs{state="held"}) > 0
        annotations: { summary: "Screening has found a run suspect" }
      - alert: SvaaRunMissing
        expr: max by (code) (svaa_missing_runs) > 0
        for: 6h
        annotations: { summary: "A settlement date has no {{ $labels.code }} run, though earlier and later dates have" }
      - alert: SvaaNoRunArrives
        expr: max(increase(svaa_runs_generated_total[4d])) == 0
        for: 1d
        annotations: { summary: "No run has arrived for longer than a bank holiday weekend" }
      - alert: SvaaQueueStalled
        expr: max(svaa_oldest_unfinished_run_age_seconds) > 600
        annotations: { summary: "A run has waited ten minutes for its files: is a worker running?" }
      - alert: SvaaRecipientStopped
        expr: max(svaa_recipients_behind_seconds{has_key="true"}) > 86400
        annotations: { summary: "A recipient that has a key has left a file for a day" }
      - alert: SvaaKeyExpiring
        expr: max(svaa_keys_expiring) > 0
        annotations: { summary: "A key expires within 30 days: make its holder another, and revoke it" }
      - alert: SvaaArchiveAway
        expr: max(svaa_archive_away) > 0
        for: 5m
        annotations: { summary: "The archive is out of reach, or is the wrong place: see /v1/storage" }
      - alert: SvaaArchiveFailing
        expr: max(svaa_archive_moves_failing) > 0
        for: 1h
        annotations: { summary: "Runs cannot be moved to or from the archive" }
