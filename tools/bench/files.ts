// The commands that work from files alone: `diff` and `volumes`.

import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { compact, daysAfter } from '../../src/domain/calendar.js';
import { checksumOf } from '../../src/flows/envelope.js';
import { INBOX_LAYOUTS_FILE } from '../../src/flows/inbox-layouts.js';
import { present, sortedBy } from '../../src/support/collections.js';
import { writeBundle } from '../harness/scratch.js';
import { Child, SVAA, svaa } from '../harness/svaa-process.js';
import { type Setup, timeToEnd } from './headline.js';
import { median, peakDuring, peakMib, report, seconds } from './measures.js';

const DAYS = 31;
/** The run's date and number are only in these first lines of a D0400. */
const HEAD_LINES = 4;

/** `diff` is not given it, and so must learn it. */
const OTHER_LAYOUT = {
  D0397: { groupIds: { SET: 'SPZ', TOT: 'TTL' }, volumeDecimalPlaces: 4 },
  D0399: { version: '003', groupIds: { SPX: 'SPY' }, volumeDecimalPlaces: 4 },
  D0400: { version: '002', decimalPlaces: { SEZ: 6 } },
};

interface Cost {
  readonly ms: number;
  readonly mib: number;
}

/** The command's output is thrown away, so that reading it takes no core. */
export async function costOf(args: readonly string[], rounds: number, afterEach = (): void => {}): Promise<Cost> {
  let pid = 0;
  const start = (): Child => {
    const child = new Child('sh', ['-c', 'exec "$@" > /dev/null', 'sh', process.execPath, SVAA, ...args]);
    pid = child.pid;
    return child;
  };
  const timeEach = async (): Promise<number[]> => {
    const times: number[] = [];
    for (let round = 0; round < rounds; round++) {
      times.push(await timeToEnd(start));
      afterEach();
    }
    return times;
  };
  const { peak, result: times } = await peakDuring(() => peakMib(pid), timeEach);
  return { ms: median(times), mib: peak };
}

export const described = ({ ms, mib }: Cost): string => `${seconds(ms)}, in ${mib} MiB`;

/** The same figures as a run of another date, with a checksum that is right again. */
function redated(lines: readonly string[], date: string, runNumber: number): string {
  const [, oldDate = '', , , oldNumber] = present(lines[1], 'the run record').split('|');
  const [header = '', ...head] = lines.slice(0, HEAD_LINES);
  const changed = head.map((line) =>
    line.replace(oldDate, compact(date)).replace(new RegExp(`(?<=[| ])${oldNumber}(?=[| ])`), String(runNumber)),
  );
  const [, records, checksum] = present(lines.at(-1), 'the trailer').split('|');
  const newChecksum = [...head, ...changed].reduce((sum, line) => sum ^ checksumOf(line), Number(checksum));
  return [header, ...changed, ...lines.slice(HEAD_LINES, -1), `ZPT|${records}|${newChecksum >>> 0}`, ''].join('\n');
}

async function reportVolumes(run: string, { scratch, rounds }: Setup): Promise<void> {
  const d0400s = readdirSync(run).filter((name) => name.startsWith('D0400'));
  const largest = sortedBy(d0400s, (name) => statSync(path.join(run, name)).size).at(-1);
  const lines = readFileSync(path.join(run, present(largest, 'a D0400')), 'latin1')
    .trimEnd()
    .split('\n');
  const dates = Array.from({ length: DAYS }, (_, day) => daysAfter('2024-01-01', day));
  const month = writeBundle(
    path.join(scratch, 'month-of-files'),
    Object.fromEntries(dates.map((date, day) => [`${date}.txt`, redated(lines, date, day + 1)])),
  );
  const firstDays = (count: number): string[] => dates.slice(0, count).map((date) => path.join(month, `${date}.txt`));
  const inDetail = (count: number): Promise<Cost> =>
    costOf(['volumes', ...firstDays(count), '--by', 'bmUnit,ccc,period'], rounds);
  report(
    `${DAYS} days from D0400s, by GSP Group and period`,
    described(await costOf(['volumes', month, '--by', 'gspGroup,period'], rounds)),
  );
  const [whole, tenth] = [await inDetail(DAYS), await inDetail(3)];
  report('The same by BM Unit, class and period', described(whole));
  report('Ten times the days, over the time for one tenth', ((whole.ms * (30 / DAYS)) / tenth.ms).toFixed(1));
  rmSync(month, { recursive: true });
}

export async function filesAlone(setup: Setup): Promise<void> {
  const { bundle, scratch, rounds } = setup;
  const [plain, other, layoutFile] = [
    path.join(scratch, 'plain'),
    path.join(scratch, 'other'),
    path.join(scratch, 'other.json'),
  ];
  writeFileSync(layoutFile, JSON.stringify(OTHER_LAYOUT));
  await timeToEnd(() => svaa(['generate', bundle, '--out', plain]));
  await timeToEnd(() => svaa(['generate', bundle, '--out', other], { SVAA_LAYOUT_FILE: layoutFile }));
  rmSync(path.join(other, INBOX_LAYOUTS_FILE), { force: true });
  const [check, diff] = [await costOf(['check', plain], rounds), await costOf(['diff', plain, other], rounds)];
  report(
    'svaa diff against another layout, over svaa check',
    `${(diff.ms / check.ms).toFixed(1)}   (${described(diff)})`,
  );
  await reportVolumes(plain, setup);
  for (const folder of [plain, other]) rmSync(folder, { recursive: true });
}
