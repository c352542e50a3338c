import type { JSX } from 'preact';
import type { AuditPage } from '../../resources/access.js';
import { withQuery } from '../api.js';
import { when } from '../format.js';
import { useResource } from '../hooks.js';
import { usePaging } from '../parts/controls.js';
import { Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';

export function Audit(): JSX.Element {
  const paging = usePaging();
  const resource = useResource<AuditPage>(withQuery('/v1/audit', { limit: 50, before: paging.start }));
  return (
    <>
      <h1>Audit trail</h1>
      <Loaded from={resource}>
        {({ entries, next }) => (
          <>
            <Table
              label="Audit trail"
              rows={entries}
              empty="Nothing has happened yet."
              columns={[
                ['When', (entry) => when(entry.at)],
                ['Who', (entry) => entry.actor],
                ['What', (entry) => entry.action],
                ['Subject', (entry) => entry.subject, 'prose'],
              ]}
            />
            {paging.buttons(next)}
          </>
        )}
      </Loaded>
    </>
  );
}
