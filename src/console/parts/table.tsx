import type { ComponentChildren, JSX } from 'preact';
import { withCommas } from '../../support/wording.js';
import { usePaging } from './paging.js';

export type Column<Row> = readonly [heading: string, cell: (row: Row) => ComponentChildren, style?: 'number' | 'prose'];

interface Props<Row> {
  readonly label: string;
  readonly rows: readonly Row[];
  readonly columns: readonly Column<Row>[];
  /** What to say when there are no rows. Without it, nothing is shown. */
  readonly empty?: ComponentChildren;
}

export const PAGE_ROWS = 31;

/** More rows than a month has days are shown a page at a time. */
export function Table<Row extends object>({ rows, empty, ...table }: Props<Row>): JSX.Element | null {
  const paging = usePaging(table.label);
  if (rows.length === 0) return empty ? <p class="empty">{empty}</p> : null;
  const start = Number(paging.start) < rows.length ? Number(paging.start) : 0;
  const end = Math.min(start + PAGE_ROWS, rows.length);
  return (
    <>
      <Rows {...table} rows={rows.slice(start, end)} />
      {paging.buttons(
        end < rows.length ? end : null,
        `${withCommas(start + 1)} to ${withCommas(end)} of ${withCommas(rows.length)}`,
      )}
    </>
  );
}

function Rows<Row extends object>({ label, rows, columns }: Props<Row>): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table that scrolls sideways must be reachable by keyboard
    <section class="table" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map(([heading, , style]) => (
              <th key={heading} scope="col" class={style}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={'id' in row ? row.id : index}>
              {columns.map(([heading, cell, style]) => (
                <td key={heading} class={style} data-heading={heading}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
