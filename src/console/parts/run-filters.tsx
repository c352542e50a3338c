import type { JSX } from 'preact';
import { SETTLEMENT_CODES } from '../../domain/current-run.js';
import { anyOf, Filter, TypedFilter } from './controls.js';

export const RUNS_A_PAGE = 25;

/** The filters that staff and recipients both have on their lists of runs. */
export const RunFilters = (): JSX.Element => (
  <>
    <TypedFilter name="from" label="From" isDate />
    <TypedFilter name="to" label="To" isDate />
    <Filter name="code" label="Code" options={anyOf(SETTLEMENT_CODES)} />
  </>
);
