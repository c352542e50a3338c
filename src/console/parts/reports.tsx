import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { FlowFile } from '../../resources/files.js';
import { withQuery } from '../api.js';
import { DownloadButton } from './actions.js';
import { Select } from './controls.js';

const REPORTS = {
  'REP-003': 'REP-003: corrected volumes',
  'REP-004': 'REP-004: deemed take',
  'REP-006': 'REP-006: uncorrected volumes and MSID counts',
};

/** Offers Elexon's JSON reports for each supplier that has a D0400 among these files. */
export function Reports({ files }: { files: readonly FlowFile[] }): JSX.Element | null {
  const [report, setReport] = useState('REP-003');
  const [chosen, setChosen] = useState('');
  const sources = files.filter(({ flow, withdrawnAt }) => flow === 'D0400' && !withdrawnAt);
  const source = sources.find(({ recipient }) => recipient.id === chosen) ?? sources[0];
  if (!source) return null;
  const { runNumber, recipient } = source;
  const path = withQuery(`/v1/runs/${runNumber}/reports/${report}`, { supplier: recipient.id });
  return (
    <>
      <h2>The same figures in Elexon's JSON reports</h2>
      <div class="fields">
        <Select label="Report" value={report} options={Object.entries(REPORTS)} onChange={setReport} />
        {sources.length > 1 && (
          <Select
            label="Of supplier"
            value={recipient.id}
            options={sources.map((each) => [each.recipient.id, each.recipient.id])}
            onChange={setChosen}
          />
        )}
        <DownloadButton key={path} path={path}>
          Download the report
        </DownloadButton>
      </div>
    </>
  );
}
