import { z } from 'zod';
import { partFileName, RUN_PARTS } from '../../domain/run.js';
import { HOLD_CHOICES, type RunRequest } from '../../intake/intake.js';
import type { FaultCode } from '../../resources/faults.js';
import { LIMITS } from '../../resources/limits.js';
import { type Problem, refused } from '../../resources/problems.js';
import { run } from '../../resources/runs.js';
import { getRun } from '../../store/runs/listing.js';
import { listed, quoted } from '../../support/wording.js';
import { callerOf, SUBMITTER } from '../access.js';
import type { Api, Services } from '../context.js';
import { multipartForm } from '../openapi.js';
import type { UploadRules, Uploads } from '../uploads.js';

const wrongPart = (file: string, code: FaultCode, message: string): Problem =>
  refused({ errors: [{ file, line: null, column: null, code, message }], errorCount: 1 });

const RULES: UploadRules = {
  mostBytes: LIMITS.runUploadBytes,
  noun: "one run's upload",
  nameOf({ fieldname }) {
    const part = RUN_PARTS.find((each) => each === fieldname);
    if (part) return partFileName(part);
    throw wrongPart(
      quoted(fieldname ?? ''),
      'unexpected-file',
      `a run has no such part; its parts are ${listed(RUN_PARTS)}`,
    );
  },
};

const schema = {
  tags: ['Runs'],
  summary: 'Submit a run',
  description:
    'The parts may come in any order. The same bytes again give 200; other bytes under the same number give 409.',
  querystring: z.strictObject({
    hold: z
      .enum(HOLD_CHOICES)
      .default('false')
      .describe('Generate without publishing: always, or only if there are warnings'),
  }),
  streamedBody: multipartForm(RUN_PARTS, ['run', 'volumes']),
  response: { 200: run.describe('The run was there already'), 202: run.describe('The run is durably stored') },
};

export function submissionRoutes(app: Api, { db, intake }: Services, uploads: Uploads): void {
  app.post('/v1/runs', { config: SUBMITTER, schema }, async (request, reply) => {
    const { runNumber, isNew } = await uploads.receive(request, RULES, (files) => {
      const parts: RunRequest['parts'] = {};
      for (const part of RUN_PARTS) {
        const [file, again] = files.filter(({ name }) => name === partFileName(part));
        if (again) throw wrongPart(again.name, 'conflicting-files', `the part ${part} was sent twice; send it once`);
        parts[part] = file;
      }
      return intake.submitRun({ caller: callerOf(request), parts, hold: request.query.hold });
    });
    return reply
      .code(isNew ? 202 : 200)
      .header('location', `/v1/runs/${runNumber}`)
      .send(await getRun(db, runNumber));
  });
}
