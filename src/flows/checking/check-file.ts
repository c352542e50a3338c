import { MOST_FAULTS_LISTED } from '../../domain/faults.js';
import type { LayoutCorrections } from '../catalogue.js';
import type { FlowHeader } from '../envelope.js';
import type { FlowInput } from '../reading/lines.js';
import { readWhole, type Visitor } from '../reading/reader.js';
import { type FlowFault, reporter } from '../reading/record.js';
import { DailyTotalsCheck } from './daily-totals.js';
import { Figures } from './figures.js';
import { SequenceCheck } from './sequence.js';

/** Lists the first faults, and counts them all. */
export class FaultList<Fault> {
  readonly listed: Fault[] = [];
  count = 0;

  readonly add = (fault: Fault): void => {
    if (++this.count <= MOST_FAULTS_LISTED) this.listed.push(fault);
  };
}

export interface CheckedFile {
  readonly file: string;
  readonly header: FlowHeader | undefined;
  readonly records: number;
  readonly faults: FaultList<FlowFault>;
  /** Undefined if the layout is not known, so that only the envelope was checked. */
  readonly figures: Figures | undefined;
  readonly corrections: LayoutCorrections;
}

/** Everything that can be checked of one file alone. */
export async function checkFile(file: string, input: FlowInput, corrections: LayoutCorrections): Promise<CheckedFile> {
  const faults = new FaultList<FlowFault>();
  const report = reporter(file, faults.add);
  let figures: Figures | undefined;
  const { header, records } = await readWhole(input, corrections, report, (opened, layout): Visitor => {
    if (!layout) return {};
    const [sequence, totals, gathered] = [
      new SequenceCheck(report),
      new DailyTotalsCheck(layout, report),
      new Figures(opened, layout, report),
    ];
    figures = gathered;
    return {
      placed(record) {
        sequence.placed(record);
        totals.placed(record);
        gathered.placed(record);
      },
      end() {
        sequence.end();
        gathered.end();
      },
    };
  });
  return { file, header, records, faults, figures, corrections };
}

/** A file that was issued before its layout was corrected is still right. */
export async function checkFileAt(path: string, corrections: LayoutCorrections): Promise<CheckedFile> {
  const checked = await checkFile(path, path, corrections);
  if (checked.faults.count === 0 || !Object.hasOwn(corrections, checked.header?.flow ?? '')) return checked;
  const asBuiltIn = await checkFile(path, path, {});
  return asBuiltIn.figures && asBuiltIn.faults.count < checked.faults.count ? asBuiltIn : checked;
}
