import { z } from 'zod';
import { HOLD_CHOICES } from '../../domain/hold.js';
import { partFileName, RUN_PARTS } from '../../domain/run.js';
import { hasExportName, isGroupPart, partOf, SENT_AS, type SentAs } from '../../inputs/bundle/names.js';
import type { Intake, RunRequest, Tried } from '../../intake/intake.js';
import { recordRefusal } from '../../intake/refusals.js';
import { screenNow } from '../../jobs/screen.js';
import type { FaultCode } from '../../resources/faults.js';
import { LIMITS } from '../../resources/limits.js';
import { PROBLEMS, Problem, refused } from '../../resources/problems.js';
import { type DryRun, dryRun, run } from '../../resources/runs.js';
import { getRun } from '../../store/runs/listing.js';
import { getScreening } from '../../store/runs/screenings.js';
import { groupBy } from '../../support/collections.js';
import { listed, quoted } from '../../support/wording.js';
import { callerOf, MAY_SUBMIT } from '../access.js';
import type { Api, Services } from '../context.js';
import { multipartForm } from '../openapi.js';
import { flag } from '../parameters.js';
import { sentName, type UploadedFile, type UploadRules, type Uploads } from '../uploads.js';

const wrongPart = (file: string, code: FaultCode, message: string): Problem =>
  refused({ errors: [{ file, line: null, column: null, code, message }], errorCount: 1 });

/** The part for a file that the sender leaves the service to tell apart. */
const UNSORTED = 'file';

const RULES: UploadRules = {
  mostBytes: LIMITS.runUploadBytes,
  noun: "one run's upload",
  nameOf(sent) {
    if (sent.fieldname === UNSORTED) return sentName(sent) ?? UNSORTED;
    const [as, name] = [sentAs(sent.fieldname), sentName(sent)];
    if (as === 'bundle' || as === 'standing' || as === 'unread') return name ?? as;
    return name && (partOf(name) === as || (isGroupPart(as) && hasExportName(name))) ? name : partFileName(as);
  },
};

function sentAs(field: string): SentAs {
  const as = SENT_AS.find((each) => each === field);
  if (as) return as;
  throw wrongPart(
    quoted(field ?? ''),
    'unexpected-file',
    `a run has no such part; its parts are ${listed([...RUN_PARTS, 'standing'])}, or one zip as bundle`,
  );
}

async function sorted(uploaded: readonly UploadedFile[], intake: Intake): Promise<RunRequest['files']> {
  const files = [
    ...(await intake.sortFiles(uploaded.filter(({ field }) => field === UNSORTED))),
    ...uploaded.filter(({ field }) => field !== UNSORTED).map(({ field, ...file }) => ({ ...file, as: sentAs(field) })),
  ];
  for (const [as, [first, again]] of groupBy(files, (file) => file.as)) {
    if (again && as !== 'standing' && as !== 'unread' && !isGroupPart(as))
      throw wrongPart(again.name, 'conflicting-files', `the part ${as} was sent twice; send it once`);
    if (first && as === 'bundle' && files.length > 1)
      throw wrongPart(first.name, 'conflicting-files', 'a zip is the whole bundle; send no other part with it');
  }
  return files;
}

const schema = {
  tags: ['Runs'],
  summary: 'Submit a run',
  description: `Send the run's parts in any order, with any number of \`standing\` files, which are told apart by their file names; or send every file as \`file\`, to have them told apart as \`svaa submit\` does; or send one zip as \`bundle\`. The same bytes again give 200; other bytes under the same number give 409.`,
  querystring: z.strictObject({
    hold: z
      .enum(HOLD_CHOICES)
      .optional()
      .describe(
        'Generate without publishing: always, if there are warnings or findings, or if there are findings. By default `SVAA_HOLD`, and never less than `SVAA_HOLD_AT_LEAST`',
      ),
    dryRun: flag.optional().describe('Check and screen the run, and store nothing'),
  }),
  streamedBody: multipartForm([...RUN_PARTS, 'bundle'], ['standing', UNSORTED]),
  response: {
    200: z.union([run.describe('The run was there already'), dryRun.describe('The outcome of a dry run')]),
    202: run.describe('The run is durably stored'),
  },
};

async function outcomeOf({ db, screening }: Services, { runNumber, unstored }: Tried): Promise<DryRun> {
  if (!unstored)
    return { runNumber, warnings: (await getRun(db, runNumber)).warnings, ...(await getScreening(db, runNumber)) };
  return { runNumber, warnings: [...unstored.warnings], ...(await screenNow(screening, unstored.run)).screening };
}

export function submissionRoutes(app: Api, services: Services, uploads: Uploads): void {
  const { db, intake, basePath } = services;
  app.post('/v1/runs', { config: MAY_SUBMIT, schema }, async (request, reply) => {
    if (request.query.dryRun)
      return outcomeOf(
        services,
        await uploads.receive(request, RULES, async (files) => intake.tryRun(await sorted(files, intake))),
      );
    const caller = callerOf(request);
    const { runNumber, isNew } = await uploads
      .receive(request, RULES, async (files) =>
        intake.submitRun({ caller, files: await sorted(files, intake), hold: request.query.hold }),
      )
      .catch(async (error) => {
        if (error instanceof Problem && [409, 413, 422].includes(PROBLEMS[error.code][0]))
          await recordRefusal(db, request.log, caller, error);
        throw error;
      });
    return reply
      .code(isNew ? 202 : 200)
      .header('location', `${basePath}/v1/runs/${runNumber}`)
      .send(await getRun(db, runNumber));
  });
}
