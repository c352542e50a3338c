import type pg from 'pg';
import type { StoredSection } from '../../domain/addressee.js';
import type { Connections } from '../postgres/connections.js';
import { copyIn } from '../postgres/connections.js';
import { CopyWriter } from '../postgres/copy-format.js';

export function copySections(
  client: pg.ClientBase,
  runNumber: number,
  sections: readonly StoredSection[],
): Promise<void> {
  const out = new CopyWriter();
  for (const { sha256, data } of sections) out.row(3).integer(runNumber, 4).id(sha256).large(data);
  return copyIn(client, 'sections (run_number, sha256, data)', out.end());
}

/** Committed at once and apart from the job's result, so that the run is not locked meanwhile. */
export function storeSections(db: Connections, runNumber: number, sections: readonly StoredSection[]): Promise<void> {
  return db.plainTransaction((client) => copySections(client, runNumber, sections));
}
