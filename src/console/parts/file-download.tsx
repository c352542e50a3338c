import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { FLOWS } from '../../catalogue.js';
import { rowKinds } from '../../flows/layout.js';
import type { FlowFile } from '../../resources/files.js';
import { snakeCase } from '../../support/csv-text.js';
import { withQuery } from '../api.js';
import { DownloadButton } from './actions.js';

const FORMS = { pool: 'Flow file', zhv: 'User file (ZHV)', json: 'JSON' };

/** What one row of a CSV is, by the name of its kind of record. */
const ROW_TITLES: Record<string, string> = {
  periods: 'half hours',
  daily: 'daily totals',
  unitPeriods: 'BM Unit half hours',
  unitDaily: 'BM Unit daily totals',
  gspGroups: 'GSP Groups',
  systemParticipants: 'system participants',
  factors: 'correction factors',
};

export function FileDownload({ file }: { file: FlowFile }): JSX.Element {
  const [form, setForm] = useState('pool');
  const [layout] = FLOWS.layoutsToRead(file.flow);
  const tables = (layout ? rowKinds(layout) : []).map(({ name }) => [name, `CSV: ${ROW_TITLES[name] ?? name}`]);
  const isTable = !Object.hasOwn(FORMS, form);
  const query = isTable ? { format: 'csv', rows: form } : { format: form };
  return (
    <div class="together">
      <select aria-label={`Form of ${file.name}`} value={form} onChange={(event) => setForm(event.currentTarget.value)}>
        {[...Object.entries(FORMS), ...tables].map(([value, title]) => (
          <option key={value} value={value}>
            {title}
          </option>
        ))}
      </select>
      <DownloadButton
        key={form}
        label={`Download ${file.name}`}
        path={withQuery(`/v1/files/${file.id}/content`, { ...query, withdrawn: file.withdrawnAt && 'true' })}
        saveAs={isTable ? file.name.replace(/\.txt$/, `_${snakeCase(form)}.csv`) : undefined}
      >
        Download
      </DownloadButton>
    </div>
  );
}
