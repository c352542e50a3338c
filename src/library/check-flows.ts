import { FLOWS } from '../catalogue.js';
import type { CheckReport, FileReport } from '../flows/checking/check-flows.js';
import { checkDelivery, concludeCheck, deliveriesAt } from '../flows/checking/check-flows.js';
import { FileChecker } from '../flows/checking/shared-body.js';
import type { AnyReadOptions } from './read-flow.js';

/** Checks flow files and folders of them: each file alone, then one recipient's files of one run against each other. */
export async function checkFlows(
  paths: string | readonly string[],
  { layouts = {} }: AnyReadOptions = {},
): Promise<CheckReport> {
  const catalogue = FLOWS.withEditions(layouts);
  const checker = new FileChecker();
  const reports: FileReport[] = [];
  for (const delivery of await deliveriesAt([paths].flat()))
    reports.push(...(await checkDelivery(delivery, catalogue, checker)));
  return concludeCheck(reports);
}
