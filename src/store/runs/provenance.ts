// Who sent and released a run, and the settings that its files are written under.

import type { Caller } from '../../resources/callers.js';
import {
  type KeyHolder,
  type Provenance,
  provenance,
  type RunSettings,
  runSettings,
  type Sender,
  sender,
} from '../../resources/provenance.js';
import type { Session, Transaction } from '../postgres/database.js';
import { type Job, Prisma, type Run } from '../prisma/client.js';

export const keyHolderOf = ({ keyId, name }: Caller): KeyHolder => ({ id: keyId, name });

/** A run's first issue, or one of its reissues. */
export type Issue = Pick<Job, 'runNumber' | 'reissueId'>;

/** It gives null until a worker has started on the issue. */
export async function recordedSettings(
  { prisma }: Transaction,
  { runNumber, reissueId }: Issue,
): Promise<RunSettings | null> {
  const select = { settings: true };
  const row = await (reissueId === null
    ? prisma.run.findUniqueOrThrow({ where: { runNumber }, select })
    : prisma.reissue.findUniqueOrThrow({ where: { id: reissueId }, select }));
  return runSettings.nullable().parse(row.settings);
}

/** A run of `svaa generate` keeps its sender id and test flag, so that a test run never goes out as a live one. */
export async function recordSettings(
  { prisma }: Transaction,
  { runNumber, reissueId }: Issue,
  own: RunSettings,
): Promise<RunSettings> {
  const { keptSender } = await prisma.run.findUniqueOrThrow({ where: { runNumber }, select: { keptSender: true } });
  const settings = { ...own, ...sender.nullable().parse(keptSender) };
  await (reissueId === null
    ? prisma.run.updateMany({ where: { runNumber }, data: { settings } })
    : prisma.reissue.updateMany({ where: { id: reissueId }, data: { settings } }));
  return settings;
}

/** The next worker to start on the run records its own. */
export async function forgetSettings({ prisma }: Transaction, runNumber: number): Promise<void> {
  await prisma.run.updateMany({ where: { runNumber }, data: { settings: Prisma.DbNull } });
}

/** Who a stored run's files say that they are from, if that is known yet. */
export async function senderOfRun({ prisma }: Session, runNumber: number): Promise<Sender | null> {
  const run = await prisma.run.findUnique({ where: { runNumber }, select: { keptSender: true, settings: true } });
  return sender.nullable().parse(run?.keptSender ?? run?.settings ?? null);
}

/** Releases before 1.2 recorded only the layouts, and did that with each job. */
export function provenanceOf(
  { inputs, submittedBy, releasedBy, settings }: Run,
  jobs: readonly Pick<Job, 'reissueId' | 'layouts'>[],
): Provenance {
  const layouts = jobs.find((job) => job.reissueId === null && job.layouts !== null)?.layouts ?? null;
  const written = runSettings.nullable().parse(settings) ?? { software: null, senderId: null, testFlag: null, layouts };
  return provenance.parse({ inputs, submittedBy, releasedBy, ...written });
}
