import type { JSX } from 'preact';
import { isUnderWay } from '../../domain/run-states.js';
import type { Run } from '../../resources/runs.js';
import type { RunShape, Screening, ScreeningFinding } from '../../resources/screening.js';
import { counted } from '../../support/wording.js';
import { runAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { Amount, Difference } from '../parts/amounts.js';
import { Loaded } from '../parts/loaded.js';
import { RunLink } from '../parts/run-link.js';
import { type Column, Table } from '../parts/table.js';

const FINDINGS_SHOWN = 5;

export function MainFindings({ findings, findingCount }: Pick<Screening, 'findings' | 'findingCount'>): JSX.Element {
  return (
    <ul class="notice suspect">
      {findings.slice(0, FINDINGS_SHOWN).map(({ message }) => (
        <li key={message}>{message}</li>
      ))}
      {findingCount > FINDINGS_SHOWN && <li>And {counted(findingCount - FINDINGS_SHOWN, 'more finding')}.</li>}
    </ul>
  );
}

function sentence(run: Run, { verdict, comparedWith, findingCount, error }: Screening): string {
  const comparators = comparedWith.length > 0 ? ` against ${counted(comparedWith.length, 'other run')}` : '';
  if (error) return `Screening failed: ${error}`;
  if (verdict === 'suspect') return `Suspect: ${counted(findingCount, 'finding')}${comparators}.`;
  if (verdict === 'sound') return `Sound: nothing stands out${comparators}.`;
  return isUnderWay(run.state)
    ? 'It is screened once its files are made.'
    : 'Unscreened: it was not compared with any other run.';
}

function Totals({ run, comparators }: RunShape): JSX.Element {
  const columnsOf = (direction: string, name: 'importMwh' | 'exportMwh'): Column<RunShape['run']>[] => {
    const amount: Column<RunShape['run']> = [
      `Uncorrected ${direction}, MWh`,
      (each) => <Amount exact={each[name]} />,
      'number',
    ];
    const difference = (other: RunShape['run']): JSX.Element | null =>
      other === run ? null : <Difference found={run[name]} expected={other[name]} />;
    return comparators.length > 0 ? [amount, [`This run's ${direction} differs by`, difference, 'number']] : [amount];
  };
  return (
    <Table
      label="Totals"
      rows={[run, ...comparators]}
      columns={[
        ['Run', (each) => (each === run ? 'This run' : <RunLink run={each} />)],
        ...columnsOf('import', 'importMwh'),
        ...columnsOf('export', 'exportMwh'),
      ]}
    />
  );
}

/** The page that shows what a finding is about. */
function evidenceFor(runNumber: number, finding: ScreeningFinding, place: number): string {
  const { code, supplier, gspGroup, bmUnit, measure, foundMwh } = finding;
  if (code === 'correction') return runAddress(runNumber, 'factors', { gspGroup });
  // Of the findings about standing data, only those about BM Units have a volume.
  if (code === 'standing-data') return withQuery(`#/standing/${foundMwh ? 'bm-units' : 'cccs'}`, { search: bmUnit });
  const direction = measure === 'export' ? measure : null;
  return runAddress(runNumber, 'shape', { supplier, gspGroup, bmUnit, measure: direction, finding: place });
}

export function VerdictTab({ run }: { run: Run }): JSX.Element {
  const path = `/v1/runs/${run.runNumber}`;
  const [screening, shape] = [useResource<Screening>(`${path}/screening`), useResource<RunShape>(`${path}/shape`)];
  return (
    <Loaded from={screening}>
      {(found) => (
        <>
          <p class={`notice ${found.verdict}`}>{sentence(run, found)}</p>
          <Loaded from={shape}>{(totals) => <Totals {...totals} />}</Loaded>
          {found.findings.length > 0 && (
            <Table
              label="Findings"
              rows={found.findings}
              columns={[
                ['Kind', (finding) => finding.code],
                [
                  'Finding',
                  (finding) => (
                    <a href={evidenceFor(run.runNumber, finding, found.findings.indexOf(finding) + 1)}>
                      {finding.message}
                    </a>
                  ),
                  'prose',
                ],
              ]}
            />
          )}
        </>
      )}
    </Loaded>
  );
}
