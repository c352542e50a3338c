import { FLOWS } from '../../src/catalogue.js';
import { allGroups, type Group, type Layout, lineages } from '../../src/flows/layout.js';
import { fieldRule } from '../../src/flows/reading/formats.js';
import { getOrAdd, sortedBy } from '../../src/support/collections.js';
import { listed } from '../../src/support/wording.js';
import { code, page, table } from './markdown.js';

const LAYOUTS = FLOWS.flows.flatMap((flow): readonly Layout[] => flow.layouts);

function recordRow(lineage: readonly Group[]): string[] {
  const [group, parent] = lineage.toReversed();
  if (!group) return [];
  const totals = group.dailyTotalOf ? `, totals ${code(group.dailyTotalOf.id)}` : '';
  return [
    code(group.id) + (group.provisional ? ' (provisional)' : ''),
    parent ? code(parent.id) : '',
    group.range + (group.everyPeriod ? ', every period' : totals),
    code(group.name),
    group.fields.map(({ name, isKey }) => (isKey ? `*${name}*` : name)).join(', '),
  ];
}

function layoutSection(layout: Layout): string[] {
  return [
    `## ${layout.flow} to a ${layout.role === 'X' ? 'supplier' : 'distributor'}`,
    `${layout.title}, version ${layout.version}.`,
    layout.notes.map((note) => `- ${note}`).join('\n'),
    table(['Record', 'Under', 'Occurs', 'Name', 'Fields'], lineages(layout.groups).map(recordRow)),
  ];
}

function fieldRows(): string[][] {
  const formats = new Map<string, Map<string, Set<string>>>();
  for (const layout of LAYOUTS) {
    for (const field of allGroups(layout.groups).flatMap((group) => group.fields)) {
      const text = fieldRule(field, layout.volumePlaces).description + (field.optional ? ', or empty' : '');
      getOrAdd(
        getOrAdd(formats, field.name, () => new Map()),
        text,
        () => new Set(),
      ).add(layout.flow);
    }
  }
  return sortedBy(formats, ([name]) => name).map(([name, own]) => [
    name,
    [...own].map(([text, flows]) => (own.size > 1 ? `in ${listed([...flows])}, ${text}` : text)).join('; '),
  ]);
}

export function layoutsPage(): string {
  return page(
    '# Layouts',
    "The records of each flow's body, in the order of a file. [Flow files](flows.md) has the envelope and the rules that all share.",
    '**Provisional** or **chosen** marks what no published source confirms. The names are those of the JSON form. [An edition](editions.md) may leave out any field but those in *italics*.',
    ...LAYOUTS.flatMap(layoutSection),
    '## Fields',
    'Volumes are in MWh.',
    table(['Field', 'Format'], fieldRows()),
  );
}
