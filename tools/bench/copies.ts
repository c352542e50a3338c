import type { BenchService } from './service.js';

export interface Copies {
  /** The run that is copied. */
  readonly of: number;
  /** The copies' numbers, both included. */
  readonly from: number;
  readonly to: number;
  /** SQL in the copy's number, `n`. */
  readonly date: string;
  readonly code: string;
}

/** What a run needs to be listed. Its files have no content. */
export const LISTED = ['runs', 'files', 'run_summaries'];
export const SUMMARISED = [
  'run_gsp_groups',
  'run_suppliers',
  'run_distributors',
  'run_cccs',
  'run_bm_units',
  'corrections',
  'supplier_summaries',
];

/** Copies a run's rows in SQL, since thousands of real runs would take days. */
export async function copyRun(
  service: BenchService,
  { of, from, to, date, code }: Copies,
  tables: readonly string[],
  more: Record<string, string> = {},
): Promise<void> {
  const place = `n::bigint * 1000 + t.id % 1000`;
  const changes: Record<string, string> = {
    run_number: 'n',
    settlement_date: date,
    settlement_code: code,
    fingerprint: 'n',
    digests: `ARRAY[n::text]`,
    'files.id': place,
    'files.name': `'n' || n || name`,
    published_position: place,
    ...more,
  };
  for (const table of tables) {
    const columns = await service.sql<{ name: string }>(
      `SELECT column_name AS name FROM information_schema.columns WHERE table_schema = 'public' AND table_name = $1 ORDER BY ordinal_position`,
      [table],
    );
    const values = columns.map(({ name }) => changes[`${table}.${name}`] ?? changes[name] ?? `t.${name}`);
    // The copies are as sound as the run, so their foreign keys are not checked.
    await service.sql(`SET session_replication_role = replica;
      INSERT INTO ${table} SELECT ${values.join()} FROM generate_series(${from}, ${to}) n, ${table} t WHERE t.run_number = ${of} ORDER BY n`);
  }
}

/** As autovacuum and the checkpointer would have done over the months. */
export async function settle(service: BenchService): Promise<void> {
  await service.sql('VACUUM ANALYZE');
  await service.sql('CHECKPOINT');
}
