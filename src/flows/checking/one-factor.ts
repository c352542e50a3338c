import type { DeliveryCheck } from './checks.js';
import { describeAllowed, FactorRanges } from './factor-ranges.js';

export const ONE_FACTOR: DeliveryCheck = {
  name: 'factors',
  description: "One factor for each GSP Group, direction and period explains all of a recipient's corrected volumes",
  check(files, outcome) {
    const together = new FactorRanges();
    for (const [index, file] of files.entries()) {
      for (const [subject, ranges] of file.figures.factors.bySubject) {
        const soFar = together.ofSubject(subject);
        for (let at = 0, all = soFar[0]; all !== undefined; all = soFar[++at]) {
          const own = ranges[at];
          if (!own?.line) continue;
          outcome.compared++;
          if (all.narrow(own, own.line, file.name)) continue;
          const others = index > 0 ? `${all.id}:${all.line} and the figures before it need one` : 'the others need one';
          outcome.in(file)(
            own,
            `${subject}, period ${at + 1}: this file needs a factor ${describeAllowed(own)}, but ${others} ${describeAllowed(all)}`,
          );
        }
      }
    }
  },
};
