import { brotliDecompressSync } from 'node:zlib';
import fc from 'fast-check';
import { FLOWS } from '../../src/catalogue.js';
import { fileName } from '../../src/domain/addressee.js';
import { packedWidth, packInto } from '../../src/domain/numbers/packed-values.js';
import { RunVolumes } from '../../src/domain/run-volumes.js';
import { allGroups, hasVolumes } from '../../src/flows/layout.js';
import { fileRenderer } from '../../src/generators/flow-file.js';
import { check, mapValues } from './bundles.js';

function packed(values) {
  const width = packedWidth(values);
  const bytes = new Uint8Array(width * values.length);
  packInto(bytes, 0, values, width);
  return { bytes, start: 0, length: bytes.length };
}

/** Gives a function that writes the bundle's files under an edition, as text by name, with no database. */
export function writerOf(bundle, isWanted = () => true) {
  const { outline, bmUnits, tables } = check(bundle).value;
  const stored = (table) =>
    [...table].map((own) =>
      own.map((each) => ({ ...each, volumes: packed(each.volumes), msidCounts: packed(each.msidCounts) })),
    );
  const run = new RunVolumes(outline, bmUnits, {
    ...tables,
    unitSeries: stored(tables.unitSeries),
    classTotals: stored(tables.classTotals),
  });
  const addressees = FLOWS.flows
    .flatMap((flow) => flow.addressees(outline, tables.disconnections).map((to) => ({ ...to, flow: flow.name })))
    .filter(isWanted);
  return (layouts) => {
    const renderer = fileRenderer(FLOWS, run, { senderId: 'EVAS', testFlag: 'OPER', layouts });
    const files = addressees.map((to, index) => [
      fileName(outline.details, to, 1),
      renderer.render({ id: BigInt(index + 1), to }),
    ]);
    const sections = new Map(renderer.sections().map(({ sha256, data }) => [sha256, brotliDecompressSync(data)]));
    return mapValues(
      Object.fromEntries(files),
      ({ header, sectionDigests, trailer }) =>
        `${header}\n${sectionDigests.map((digest) => sections.get(digest)).join('')}${trailer}\n`,
    );
  };
}

/** Files as the learner takes them. */
export const toLearn = (files) =>
  Object.entries(files).map(([name, text]) => ({ name, bytes: () => [Buffer.from(text, 'latin1')] }));

const sometimes = (arbitrary) => fc.option(arbitrary, { freq: 2, nil: undefined });
const byId = (groups, anyValue) =>
  fc.record(Object.fromEntries(groups.map((group) => [group.id, sometimes(anyValue(group))])));

const anyExtras = fc
  .array(fc.constantFrom(undefined, 'N', 'a longer text, with "quotes"'), { maxLength: 2 })
  .map((values) => values.map((value, index) => ({ name: `spare${index}`, value })));

function anyFields({ fields }, moves) {
  const names = fields.map(({ name }) => name);
  if (!moves) return anyExtras.map((extras) => [...names, ...extras]);
  const keys = fields.filter(({ isKey }) => isKey).map(({ name }) => name);
  return fc
    .tuple(
      fc.subarray(
        names.filter((name) => !keys.includes(name)),
        { maxLength: Math.min(1, names.length - keys.length) },
      ),
      fc.subarray(names, { maxLength: 1 }),
      anyExtras,
      fc.boolean(),
    )
    .chain(([leftOut, repeated, extras, keepsStart]) => {
      const items = [...names.filter((name) => !leftOut.includes(name)), ...repeated, ...extras];
      const [start, rest] = keepsStart ? [items.slice(0, 2), items.slice(2)] : [[], items];
      return fc.shuffledSubarray(rest, { minLength: rest.length }).map((shuffled) => [...start, ...shuffled]);
    });
}

function anyCorrection({ layouts }, moves) {
  const groups = [...new Set(allGroups(layouts.flatMap((layout) => layout.groups)))];
  const ids = groups.map(({ id }) => id);
  // A record may take the built-in id of another.
  const anyIds = fc
    .shuffledSubarray([...ids, 'AAA', 'B2B', '999'], { minLength: ids.length, maxLength: ids.length })
    .map((chosen) => Object.fromEntries(ids.map((id, index) => [id, chosen[index]])));
  const periods = groups.filter((group) => hasVolumes(group) && !group.dailyTotalOf);
  return fc.record({
    version: sometimes(fc.constantFrom('001', '002', '017')),
    groupIds: sometimes(anyIds),
    volumeDecimalPlaces: periods.length > 0 ? sometimes(fc.nat(6)) : fc.constant(undefined),
    decimalPlaces: byId(periods, () => fc.nat(6)),
    fields: byId(groups, (group) => anyFields(group, moves)),
  });
}

/** A random edition. With `moves`, fields are also moved, repeated and left out; without, they are only added at the end. */
export const anyEdition = ({ moves }) =>
  fc
    .record(Object.fromEntries(FLOWS.flows.map((flow) => [flow.name, anyCorrection(flow, moves)])))
    .map((edition) => JSON.parse(JSON.stringify(edition)));
