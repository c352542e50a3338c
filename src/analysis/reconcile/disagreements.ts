import { FaultList } from '../../flows/checking/check-file.js';
import type { NamedFile, Outcome } from '../../flows/checking/checks.js';
import { describeFlowFault, type FlowFault, type Report } from '../../flows/reading/record.js';
import type { Reconciliation } from '../../resources/analysis.js';

export type Check = Reconciliation['checks'][number];

/** What one check of a reconciliation has found so far. */
export class Disagreements extends FaultList<Check['disagreements'][number]> implements Outcome<NamedFile> {
  compared = 0;

  constructor(private readonly of: Pick<Check, 'name' | 'description'>) {
    super();
  }

  in(file: NamedFile | null): Report {
    return (at, message) => this.add({ file: file?.name ?? null, line: (file && at?.line) || null, message });
  }

  addFaults({ listed, count }: FaultList<FlowFault>): void {
    for (const fault of listed) {
      // A disagreement has its file and line apart, so they are left out of the sentence.
      const message = describeFlowFault({ ...fault, file: '', line: null }).replace(/^: /, '');
      this.add({ file: fault.file, line: fault.line, message });
    }
    this.count += count - listed.length;
  }

  /** This takes in what the same check found in other files. */
  addCheck({ compared, disagreements, disagreementCount }: Check): void {
    this.compared += compared;
    for (const each of disagreements) this.add(each);
    this.count += disagreementCount - disagreements.length;
  }

  get check(): Check {
    const { name, description } = this.of;
    return { name, description, compared: this.compared, disagreementCount: this.count, disagreements: this.listed };
  }
}
