import {
  type DeliveryCheck,
  type FlowChecks,
  filesOfFlow,
  type Outcome,
  pairsOf,
  type ReadFile,
} from '../checking/checks.js';
import { D0399 } from '../d0399/layout.js';
import { D0398 } from './layout.js';

function requireGroups(ours: ReadFile, theirs: ReadFile, outcome: Outcome): void {
  for (const [id, at] of ours.figures.gspGroups) {
    outcome.compared++;
    if (!theirs.figures.gspGroups.has(id))
      outcome.in(ours)(at, `${theirs.name} lists all the run's GSP Groups, and not this one`, 'gspGroupId', id);
  }
}

const THE_RUNS_GROUPS: DeliveryCheck = {
  name: 'gsp-groups',
  description: "D0398's GSP Groups are those of the other flows",
  check(files, outcome) {
    for (const header of filesOfFlow(files, D0398)) for (const other of files) requireGroups(other, header, outcome);
    for (const [header, market] of pairsOf(files, D0398, D0399)) requireGroups(header, market, outcome);
  },
};

export const D0398_CHECKS: FlowChecks = { inDelivery: [THE_RUNS_GROUPS] };
