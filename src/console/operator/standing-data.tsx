import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { StandingKind } from '../../domain/standing-data.js';
import type { StandingOutcome } from '../../resources/standing-data.js';
import { withCommas } from '../../support/wording.js';
import { useAddress } from '../address.js';
import { call, withQuery } from '../api.js';
import { day } from '../format.js';
import { useResource } from '../hooks.js';
import { Confirm, DownloadButton, matches, Tabs, TypedFilter, tabIn } from '../parts/controls.js';
import { Diagnostics, Loaded } from '../parts/states.js';
import { type Column, Table } from '../parts/table.js';
import { Title } from '../parts/title.js';

type Row = Record<string, string | number | boolean | null>;

const TABLES: Record<string, string> = {
  suppliers: 'Suppliers',
  distributors: 'Distributors',
  'bm-units': 'BM Units',
  cccs: 'Classes',
  'gsp-groups': 'GSP Groups',
} satisfies Record<StandingKind, string>;

function columnOf(name: string): Column<Row> {
  const heading = name
    .replaceAll('_', ' ')
    .replace('bm unit', 'BM Unit')
    .replace('gsp group', 'GSP Group')
    .replace(/^(bsc|ccc|.)/, (start) => start.toUpperCase());
  const shown = (value: Row[string] = null): string | number | null => {
    if (typeof value === 'boolean') return value ? 'Yes' : 'No';
    return value && name.startsWith('effective') ? day(String(value)) : value;
  };
  return [heading, (row) => shown(row[name])];
}

export function StandingChanges({ tables, warnings }: StandingOutcome): JSX.Element {
  return (
    <>
      <p class="notice good" role="status">
        {tables
          .map(
            ({ kind, added, removed }) =>
              `${TABLES[kind]}: ${withCommas(added)} added, ${withCommas(removed)} removed.`,
          )
          .join(' ')}
      </p>
      {warnings.length > 0 && <Diagnostics label="Warnings" diagnostics={warnings} />}
    </>
  );
}

export function StandingDataPage({ tab }: { tab?: string }): JSX.Element {
  const kind = tabIn(TABLES, tab);
  const { on, search } = useAddress().query;
  const path = `/v1/standing-data/${kind}`;
  const resource = useResource<Row[]>(withQuery(path, { on }));
  const [file, setFile] = useState<File>();
  const [outcome, setOutcome] = useState<StandingOutcome>();
  async function replace(): Promise<void> {
    const type = file?.name.endsWith('.json') ? 'application/json' : 'text/csv';
    setOutcome(await call<StandingOutcome>('PUT', path, new Blob(file ? [file] : [], { type })));
    resource.reload();
  }
  return (
    <>
      <Title text="Standing data" view={TABLES[kind]} />
      <Tabs label="Tables" base="#/standing" tabs={TABLES} current={kind} />
      <div class="fields">
        <TypedFilter name="search" label="Search" />
        <TypedFilter name="on" label="Effective on" isDate />
        <DownloadButton path={withQuery(path, { on })} accept="text/csv">
          Download as CSV
        </DownloadButton>
        <Confirm verb="Replace" question={`Replace the table of ${TABLES[kind]}?`} isFinal onConfirm={replace}>
          <p>Every row, of every date, gives way to those of the file. Runs that are already stored do not change.</p>
          <label>
            File
            <input type="file" required onChange={(event) => setFile(event.currentTarget.files?.[0])} />
          </label>
        </Confirm>
      </div>
      {outcome && <StandingChanges {...outcome} />}
      <Loaded from={resource}>
        {(rows) => (
          <Table
            label="Rows"
            rows={rows.filter((row) => matches(search, ...Object.values(row)))}
            empty={on || search ? 'No row fits these filters.' : 'This table is empty.'}
            columns={Object.keys(rows[0] ?? {}).map(columnOf)}
          />
        )}
      </Loaded>
    </>
  );
}
