import { auditVerification } from '../../src/resources/audit.js';
import { withCommas } from '../../src/support/wording.js';
import { settle } from './copies.js';
import type { Setup } from './headline.js';
import { medianMs, report, seconds } from './measures.js';
import { BenchService } from './service.js';

/** Forty months, as in years.ts. */
const RUNS = 7500;
/** Verification reads no download. A market has some 800 for each run, which would take minutes to store. */
const DOWNLOADS_OF_A_RUN = 40;

/** Each run has eight chained entries. One of them holds a hundred rows of standing data, before and after. */
const FILL = `DO $$
  DECLARE
    hundred_rows jsonb := (SELECT jsonb_agg(units) FROM (SELECT * FROM bm_units LIMIT 100) units);
  BEGIN
    PERFORM set_config('synchronous_commit', 'off', false);
    FOR run IN 1..${RUNS} LOOP
      INSERT INTO audit_entries (at, actor, action, run_number, subject, details)
        SELECT now() - (${RUNS} - run) * interval '4 hours', 'Settlement system', action, run, 'run ' || run,
          CASE n WHEN 1 THEN jsonb_build_object('before', hundred_rows, 'after', hundred_rows) END
        FROM unnest(
          array_fill('standing-data.merged'::text, ARRAY[5]) || ARRAY['run.submitted', 'run.published', 'run.archived']
            || array_fill('file.downloaded'::text, ARRAY[${DOWNLOADS_OF_A_RUN}])
        ) WITH ORDINALITY AS entries (action, n);
      COMMIT;
    END LOOP;
  END $$`;

export function auditTrail({ bundle, rounds }: Setup): Promise<void> {
  return BenchService.use(bundle, async (service) => {
    await service.sql(FILL);
    await settle(service);
    let entries = 0;
    const verifyMs = await medianMs(rounds, async () => {
      const verification = await service.api.expect(auditVerification, 'GET', '/v1/audit/verification');
      if (!verification.ok) throw new Error(`The chain is broken at entry ${verification.firstBad}`);
      entries = verification.entries;
    });
    report('Verifying 40 months of the audit trail', `${seconds(verifyMs)}   (${withCommas(entries)} entries)`);
  });
}
