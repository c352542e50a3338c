import type { JSX } from 'preact';
import type { RunName } from '../../domain/current-run.js';
import type { Amounts, Change, Comparison } from '../../resources/analysis.js';
import { counted } from '../../support/wording.js';
import { useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { runTitle } from '../format.js';
import { useResource } from '../hooks.js';
import { Amount, Delta, Signed } from './amounts.js';
import { DownloadButton, Filter } from './controls.js';
import { usePaging } from './paging.js';
import { Loaded } from './states.js';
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

function shown(amounts: Amounts, name: keyof Amounts): JSX.Element {
  if (name === 'before' || name === 'after') return <Amount exact={amounts[name]} places={4} />;
  if (name === 'change') return <Delta exact={amounts.change} from={amounts.before} places={4} />;
  return <Signed exact={amounts[name]} places={4} />;
}

function Changes({ path, by }: { path: string; by: string }): JSX.Element {
  const paging = usePaging();
  const resource = useResource<Comparison>(withQuery(path, { by, limit: 25, offset: paging.start }));

  return (
    <Loaded from={resource}>
      {({ total, changes, changeCount, next, beforeRun, afterRun, by: dimensions }) => {
        const notes = { both: '', 'only-before': `Only in run ${beforeRun}`, 'only-after': `Only in run ${afterRun}` };
        const columns: Column<Change>[] = [
          ...dimensions.map((name): Column<Change> => [HEADINGS[name], (row) => row[name]]),
          ...AMOUNTS.map(([name, heading]): Column<Change> => [heading, (row) => shown(row, name), 'number']),
        ];
        if (changes.some((row) => row.presence !== 'both')) columns.push(['Note', (row) => notes[row.presence]]);
        return (
          <>
            <Facts facts={AMOUNTS.map(([name, heading]) => [heading, shown(total, name)])} />
            <p class="quiet">
              Corrected MWh from run {beforeRun} to run {afterRun}, rounded to 4 places; the CSV is exact. The totals
              are import less export. {counted(changeCount, 'change')}, the largest first.
            </p>
            <Table label="Changes" rows={changes} columns={columns} empty="Nothing changed between these runs." />
            {paging.buttons(next)}
            <DownloadButton path={withQuery(path, { by, format: 'csv', limit: MOST_CSV_ROWS })}>
              {changeCount > MOST_CSV_ROWS
                ? `Download the largest ${counted(MOST_CSV_ROWS, 'change')} as CSV`
                : 'Download as CSV'}
            </DownloadButton>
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
  runs: readonly RunName[];
  usualGrouping: string;
}): JSX.Element {
  const others = runs.filter((run) => run.runNumber !== runNumber);
  const { with: chosen, by = usualGrouping } = useAddress().query;
  const other = (
    others.find((run) => run.runNumber === Number(chosen)) ??
    others.find((run) => run.runNumber < runNumber) ??
    others[0]
  )?.runNumber;
  if (other === undefined) return <p class="empty">There is no other run of this settlement date to compare with.</p>;
  return (
    <>
      <div class="fields">
        <Filter
          name="with"
          label="Compare with"
          usual={String(other)}
          options={others.map((run) => [String(run.runNumber), runTitle(run)])}
        />
        <Filter name="by" label="One row for each" usual={usualGrouping} options={GROUPINGS} />
      </div>
      <Changes path={`/v1/runs/${Math.min(runNumber, other)}/compare/${Math.max(runNumber, other)}`} by={by} />
    </>
  );
}
