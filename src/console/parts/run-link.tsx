import type { JSX } from 'preact';
import type { RunName } from '../../domain/current-run.js';
import { runAddress } from '../address.js';
import { runTitle } from '../format.js';

export const RunLink = ({ run }: { run: RunName }): JSX.Element => (
  <a href={runAddress(run.runNumber)}>{runTitle(run)}</a>
);
