import type { JSX } from 'preact';
import { stageOf } from '../../domain/current-run.js';
import type { Amounts, Change, Comparison } from '../../resources/analysis.js';
import { sortedBy } from '../../support/collections.js';
import { counted } from '../../support/wording.js';
import { addressWith, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { useIsRecipient, useIsStaff } from '../identity.js';
import { DownloadButton } from './actions.js';
import { Amount, Delta, Signed } from './amounts.js';
import { Badge } from './badge.js';
import { Filter } from './controls.js';
import { Facts } from './facts.js';
import { Loaded } from './loaded.js';
import { usePaging } from './paging.js';
import { RunLink } from './run-link.js';
import { type DatedRun, RunsOfDate, statusOf } from './runs-of-date.js';
import { SupplierFilter } from './supplier-filter.js';
import { type Column, Table } from './table.js';

const CHANGES_A_PAGE = 25;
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
  const { supplier } = useAddress().query;
  const resource = useResource<Comparison>(
    withQuery(path, { by, supplier, limit: CHANGES_A_PAGE, offset: paging.start }),
  );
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
            <DownloadButton path={withQuery(path, { by, supplier, format: 'csv', limit: MOST_CSV_ROWS })}>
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

/** The order is that of the codes, since a run that is sent again has a higher number than the later runs of its date. */
const inOrder = (runs: readonly DatedRun[]): DatedRun[] =>
  sortedBy(
    runs,
    (run) => stageOf(run.settlementCode),
    (run) => run.runNumber,
  );

/** The nearest published run before this one, or else the nearest after it. */
function usualOther(run: DatedRun, others: readonly DatedRun[]): DatedRun | undefined {
  const ordered = inOrder([run, ...others.filter(({ state }) => state === 'published')]);
  const place = ordered.indexOf(run);
  return ordered[place - 1] ?? ordered[place + 1];
}

function Pair({ run, other, by }: { run: DatedRun; other: DatedRun; by: string }): JSX.Element {
  const isSwapped = Boolean(useAddress().query.swapped);
  const [earlier = run, later = other] = inOrder([run, other]);
  const [before, after] = isSwapped ? [later, earlier] : [earlier, later];
  return (
    <>
      <p class="actions">
        {Object.entries({ From: before, To: after }).map(([word, each]) => (
          <span key={word}>
            {word} <RunLink run={each} /> <Badge state={statusOf(each)} />
          </span>
        ))}
        <a href={addressWith({ swapped: isSwapped ? null : 'true' })}>Swap</a>
      </p>
      <Changes path={`/v1/runs/${before.runNumber}/compare/${after.runNumber}`} by={by} />
    </>
  );
}

function Choice({ run, others }: { run: DatedRun; others: readonly DatedRun[] }): JSX.Element {
  const usualGrouping = useIsRecipient() ? 'bmUnit,ccc' : 'supplier';
  const { with: chosen, by = usualGrouping } = useAddress().query;
  const other = chosen ? others.find((each) => each.runNumber === Number(chosen)) : usualOther(run, others);
  if (others.length === 0) return <p class="empty">There is no other run of this settlement date to compare with.</p>;
  const options = inOrder(others).map(
    (each) => [String(each.runNumber), `Run ${each.runNumber}: ${each.settlementCode}, ${statusOf(each)}`] as const,
  );
  const lack = chosen ? `Run ${chosen} cannot be compared with this one.` : 'No other run of this date is published.';
  return (
    <>
      <div class="fields">
        <Filter
          name="with"
          label="Compare with"
          usual={String(other?.runNumber ?? '')}
          options={other ? options : [['', 'Choose a run'], ...options]}
          clears={['swapped']}
        />
        <Filter name="by" label="One row for each" usual={usualGrouping} options={GROUPINGS} />
        <SupplierFilter offersAll />
      </div>
      {other ? <Pair run={run} other={other} by={by} /> : <p class="empty">{lack} Choose a run.</p>}
    </>
  );
}

export function Compare({ run }: { run: DatedRun }): JSX.Element {
  const maySeeWithdrawn = useIsStaff();
  const isOffered = ({ runNumber, state }: DatedRun): boolean =>
    runNumber !== run.runNumber && (maySeeWithdrawn || state !== 'withdrawn');
  return (
    <RunsOfDate settlementDate={run.settlementDate}>
      {(runs) => <Choice run={run} others={runs.filter(isOffered)} />}
    </RunsOfDate>
  );
}
