import { z } from 'zod';
import { WRITTEN_REPORTS } from '../../resources/reports.js';
import { listed } from '../../support/wording.js';
import { callerOf, MAY_READ_FILES } from '../access.js';
import type { Api, Services } from '../context.js';
import { runParams, unitFilters } from '../parameters.js';
import { attachment, JSON_TYPE, sendStream, started } from '../replies.js';

const schema = {
  tags: ['Files'],
  summary: "One of Elexon's JSON reports for one supplier, made from the stored run",
  description:
    'With `gspGroup` it is one block. Without, it is a list with a block for each GSP Group, which is streamed, and is cut off if it fails part way.',
  params: runParams.extend({ report: z.enum(WRITTEN_REPORTS, `must be ${listed(WRITTEN_REPORTS, 'or')}`) }),
  querystring: z.strictObject({ supplier: unitFilters.supplier, gspGroup: unitFilters.gspGroup }),
  otherForms: { 'application/json': { oneOf: [{ type: 'object' }, { type: 'array', items: { type: 'object' } }] } },
};

export function reportRoutes(app: Api, { gate, analyst }: Services): void {
  app.get('/v1/runs/:n/reports/:report', { config: MAY_READ_FILES, schema }, async (request, reply) => {
    const caller = callerOf(request);
    const { n, report } = request.params;
    const { supplier, gspGroup } = request.query;
    const query = { runNumber: n, report, supplier };

    /** A block is made only when the reader is ready for it, so a slow reader holds one block and no thread. */
    async function* text(): AsyncGenerator<Uint8Array> {
      if (gspGroup) return yield await analyst.ask('reportBlock', caller, { ...query, gspGroup });
      const groups = await analyst.ask('groupsOfReport', caller, query);
      for (const [index, id] of groups.entries()) {
        const block = await analyst.ask('reportBlock', caller, { ...query, gspGroup: id });
        yield Buffer.from(index === 0 ? '[\n' : ',\n');
        yield block;
      }
      yield Buffer.from(groups.length === 0 ? '[]\n' : '\n]\n');
    }

    const body = await gate.pass(caller, reply, () => started(text()));
    const name = [report, supplier, n, gspGroup].filter(Boolean).join('_');
    return sendStream(request, reply.type(JSON_TYPE).header('content-disposition', attachment(`${name}.json`)), body);
  });
}
