import { Decimal } from 'decimal.js';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Amounts, Change, Comparison } from '../../resources/analysis.js';
import { counted } from '../../support/wording.js';
import { download, withQuery } from '../api.js';
import { runTitle } from '../format.js';
import { useAction, useResource } from '../hooks.js';
import { Select, usePaging } from './controls.js';
import { Failure, Loaded } from './states.js';
import { type Column, Facts, Table } from './table.js';

const MOST_CSV_ROWS = 10_000;
const HEADINGS = { supplier: 'Supplier', gspGroup: 'GSP Group', bmUnit: 'BM Unit', ccc: 'Class', period: 'Period' };
const GROUPINGS = [
  ...Object.entries(HEADINGS),
  ['bmUnit,ccc', 'BM Unit and class'],
  ['bmUnit,ccc,period', 'BM Unit, class and period'],
] as const;
const AMOUNTS: readonly (readonly [keyof Amounts, string])[] = [
  ['before', 'Before'],
  ['after', 'After'],
  ['change', 'Change'],
  ['dueToVolume', 'Due to volume'],
  ['dueToCorrection', 'Due to correction'],
];

type RunSummary = Parameters<typeof runTitle>[0];

const Amount = ({ exact }: { exact: string }): JSX.Element => (
  <span title={exact}>{new Decimal(exact).toDecimalPlaces(4, Decimal.ROUND_HALF_UP).toFixed(4)}</span>
);

function Changes({ path, by }: { path: string; by: string }): JSX.Element {
  const paging = usePaging(path + by);
  const resource = useResource<Comparison>(withQuery(path, { by, limit: 25, offset: paging.start }));
  const action = useAction();
  return (
    <Loaded from={resource}>
      {({ total, changes, changeCount, next, beforeRun, afterRun, by: dimensions }) => {
        const notes = { both: '', 'only-before': `Only in run ${beforeRun}`, 'only-after': `Only in run ${afterRun}` };
        const columns: Column<Change>[] = [
          ...dimensions.map((name): Column<Change> => [HEADINGS[name], (row) => row[name]]),
          ...AMOUNTS.map(
            ([name, heading]): Column<Change> => [heading, (row) => <Amount exact={row[name]} />, 'number'],
          ),
        ];
        if (changes.some((row) => row.presence !== 'both')) columns.push(['Note', (row) => notes[row.presence]]);
        return (
          <>
            <Facts facts={AMOUNTS.map(([name, heading]) => [heading, <Amount key={name} exact={total[name]} />])} />
            <p class="quiet">
              Corrected MWh from run {beforeRun} to run {afterRun}, rounded to 4 places; the CSV is exact. The totals
              are import less export. {counted(changeCount, 'change')}, the largest first.
            </p>
            <Table label="Changes" rows={changes} columns={columns} empty="Nothing changed between these runs." />
            {paging.buttons(next)}
            <button
              type="button"
              onClick={() => action.run(() => download(withQuery(path, { by, format: 'csv', limit: MOST_CSV_ROWS })))}
            >
              {changeCount > MOST_CSV_ROWS
                ? `Download the largest ${counted(MOST_CSV_ROWS, 'change')} as CSV`
                : 'Download as CSV'}
            </button>
            <Failure error={action.error} />
          </>
        );
      }}
    </Loaded>
  );
}

/** `runs` are those of the same settlement date. The lower number is taken as the earlier. */
export function Compare({
  runNumber,
  runs,
  usualGrouping,
}: {
  runNumber: number;
  runs: readonly RunSummary[];
  usualGrouping: string;
}): JSX.Element {
  const others = runs.filter((run) => run.runNumber !== runNumber);
  const [other, setOther] = useState((others.find((run) => run.runNumber < runNumber) ?? others[0])?.runNumber);
  const [by, setBy] = useState(usualGrouping);
  if (other === undefined) return <p class="empty">There is no other run of this settlement date to compare with.</p>;
  return (
    <>
      <div class="fields">
        <Select
          label="Compare with"
          value={String(other)}
          options={others.map((run) => [String(run.runNumber), runTitle(run)])}
          onChange={(value) => setOther(Number(value))}
        />
        <Select label="One row for each" value={by} options={GROUPINGS} onChange={setBy} />
      </div>
      <Changes path={`/v1/runs/${Math.min(runNumber, other)}/compare/${Math.max(runNumber, other)}`} by={by} />
    </>
  );
}
