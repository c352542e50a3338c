import { currentRuns, stageOf } from '../domain/current-run.js';
import type { ScreeningRule } from './rule.js';

/** The date already has a published run of this code, or of a later one. */
export const orderRule: ScreeningRule = ({ run, history }) => {
  const { settlementDate, settlementCode } = run;
  const notEarlier = history.ofItsDate.filter(
    (other) => other.settlementCode === settlementCode || stageOf(other.settlementCode) > stageOf(settlementCode),
  );
  const other = currentRuns(notEarlier).get(settlementDate);
  if (!other) return [];
  const question =
    other.settlementCode === settlementCode
      ? 'Was it sent twice? If this corrects that run, withdraw that one.'
      : `Has this ${settlementCode} come late, or under the wrong code?`;
  return [
    {
      code: 'order',
      size: 0,
      message: `${settlementDate} already has a published ${other.settlementCode}, run ${other.runNumber}. ${question}`,
    },
  ];
};
