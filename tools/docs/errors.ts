import { FAULT_CODES, WARNING_CODES } from '../../src/resources/faults.js';
import { PROBLEMS } from '../../src/resources/problems.js';
import { FINDING_CODES } from '../../src/resources/screening.js';
import { code, page, table } from './markdown.js';

const rowsOf = (codes: Record<string, string>): string[][] =>
  Object.entries(codes).map(([name, text]) => [code(name), text]);

export function errorsPage(): string {
  return page(
    '# Errors and warnings',
    'Codes are stable. Messages may be reworded.',
    '## Exit status',
    table(
      ['Status', 'Meaning'],
      [
        ['0', 'Done.'],
        ['1', 'The input was refused, or a check failed.'],
        ['2', 'Wrong usage or configuration, or a key that is not accepted.'],
        ['3', 'Anything else, such as a failed run or a full disk. `LOG_LEVEL=debug` adds the stack trace.'],
      ],
    ),
    'A reader such as `head` may close standard output early. That is no failure, and hides none. But a `diff` that is cut off exits 1, and a `prune --yes` or a `pull` without `--follow` exits 3.',
    '## HTTP problems',
    'A failure is `application/problem+json` (RFC 9457). Its `requestId` is also in the log.',
    table(
      ['Code', 'Status', 'Meaning', 'What to do'],
      Object.entries(PROBLEMS).map(([name, [status, title, advice]]) => [code(name), String(status), title, advice]),
    ),
    '## Faults in input',
    'A refusal lists the first 100 faults and counts them all. Over HTTP they are the `errors` of `input-refused`.',
    table(['Code', 'What to do'], rowsOf(FAULT_CODES)),
    '## Warnings',
    'A warning stops nothing, unless the run was sent with `hold=warnings`.',
    table(['Code', 'Meaning'], rowsOf(WARNING_CODES)),
    '## Findings',
    'A finding of [screening](screening.md) makes a run suspect.',
    table(['Code', 'Meaning'], rowsOf(FINDING_CODES)),
  );
}
