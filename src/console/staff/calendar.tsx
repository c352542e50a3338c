import type { JSX } from 'preact';
import { daysAfter, daysBetween } from '../../domain/calendar.js';
import { SETTLEMENT_CODES } from '../../domain/current-run.js';
import type { Calendar } from '../../resources/runs.js';
import { counted } from '../../support/wording.js';
import { addressWith, runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { dateSpan, day } from '../format.js';
import { Loaded } from '../parts/loaded.js';
import { Table } from '../parts/table.js';
import { NoRuns } from './run-status.js';

type CalendarDay = Calendar['days'][number];

/** Each look has a sign as well as a colour. Of several runs of one date and code, the first in this order is shown. */
const SIGNS = { failed: 'F', held: 'H', generating: '…', suspect: '!', published: '✓', withdrawn: 'W', missing: '✕' };
const LOOKS = Object.entries(SIGNS);

const lengthOf = ({ from, to }: Calendar['gaps'][number]): number => daysBetween(from, to) + 1;

function lookOf({ state, verdict }: CalendarDay['runs'][number]): string {
  if (state === 'queued') return 'generating';
  return state === 'published' && verdict === 'suspect' ? 'suspect' : state;
}

/** A gap is marked as one even where it has a run that is not published, so that the marks match the count. */
function Cell({ date, code }: { date: CalendarDay; code: string }): JSX.Element | null {
  const name = `${code} for ${day(date.settlementDate)}`;
  const isMissing = date.missingCodes.includes(code);
  for (const [look, sign] of LOOKS) {
    const run = date.runs.findLast((each) => each.settlementCode === code && lookOf(each) === look);
    const label = `${name}${isMissing ? ' is missing' : ''}: run ${run?.runNumber}, ${look}`;
    const classes = `cell ${look} ${isMissing ? 'missing' : ''}`;
    if (run)
      return (
        <a class={classes} href={runAddress(run.runNumber)} aria-label={label} title={label}>
          {sign}
        </a>
      );
  }
  const label = `${name} is missing`;
  return isMissing ? (
    <span class="cell missing" role="img" aria-label={label} title={label}>
      {SIGNS.missing}
    </span>
  ) : null;
}

function Grid({ days }: Pick<Calendar, 'days'>): JSX.Element {
  const used = new Set(
    days.flatMap(({ runs, missingCodes }) => [...runs.map((run) => run.settlementCode), ...missingCodes]),
  );
  const codes = [...new Set([...SETTLEMENT_CODES, ...used])].filter((code) => used.has(code));
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table that scrolls sideways must be reachable by keyboard
    <section class="calendar" aria-label="Runs by date and code" tabIndex={0}>
      <table>
        <tr>
          <th scope="col">Code</th>
          {days.map(({ settlementDate }) => (
            <th key={settlementDate} scope="col" title={day(settlementDate)}>
              <small>{day(settlementDate).slice(0, 2)}</small>
              {Number(settlementDate.slice(8))}
            </th>
          ))}
        </tr>
        {codes.map((code) => (
          <tr key={code}>
            <th scope="row">{code}</th>
            {days.map((date) => (
              <td key={date.settlementDate}>
                <Cell date={date} code={code} />
              </td>
            ))}
          </tr>
        ))}
      </table>
    </section>
  );
}

/** Every gap, of any date, with a link to the weeks around it. */
function AllGaps({ gaps, daysShown }: Pick<Calendar, 'gaps'> & { daysShown: number }): JSX.Element {
  const around = (date: string): string => {
    const from = daysAfter(date, -Math.floor(daysShown / 2));
    return addressWith({ from, to: daysAfter(from, daysShown - 1) });
  };
  return (
    <Table
      label="Gaps"
      rows={gaps}
      columns={[
        ['Missing', (gap) => <a href={around(gap.from)}>{`${gap.code} for ${dateSpan(gap.from, gap.to)}`}</a>, 'prose'],
        ['Gaps', lengthOf, 'number'],
      ]}
    />
  );
}

export function RunCalendar(): JSX.Element {
  const { from, to } = useAddress().query;
  return (
    <Loaded from={useResource<Calendar>(withQuery('/v1/calendar', { from, to }), 10_000)}>
      {({ days, gaps }) => {
        const [first, last] = [days[0]?.settlementDate, days.at(-1)?.settlementDate];
        if (!first || !last || (!from && !to && days.every(({ runs }) => runs.length === 0)))
          return (
            <p class="empty">
              <NoRuns />
            </p>
          );
        const moved = (by: number): string => addressWith({ from: daysAfter(first, by), to: daysAfter(last, by) });
        const here = days.flatMap(({ missingCodes }) => missingCodes).length;
        const elsewhere = gaps.reduce((sum, gap) => sum + lengthOf(gap), 0) - here;
        return (
          <>
            <p class="actions">
              <span>
                {day(first)} to {day(last)}: {here > 0 ? <mark>{counted(here, 'gap')}</mark> : 'no gaps'}
                {elsewhere > 0 && (
                  <>
                    {' '}
                    here, and <mark>{counted(elsewhere, 'gap')} on other dates</mark>
                  </>
                )}
              </span>
              <a href={moved(-days.length)}>Earlier</a>
              <a href={moved(days.length)}>Later</a>
            </p>
            <Grid days={days} />
            <p class="actions quiet">
              {LOOKS.map(([look, sign]) => (
                <span key={look} class="together">
                  <span class={`cell ${look}`}>{sign}</span>
                  {look}
                </span>
              ))}
            </p>
            {elsewhere > 0 && <AllGaps gaps={gaps} daysShown={days.length} />}
          </>
        );
      }}
    </Loaded>
  );
}
