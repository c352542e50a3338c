import type { JSX } from 'preact';
import type { RunFactors } from '../../resources/runs.js';
import { sortedBy } from '../../support/collections.js';
import { counted } from '../../support/wording.js';
import { addressWith, useAddress } from '../address.js';
import { useResource } from '../data.js';
import { figure } from '../format.js';
import { Exact } from '../parts/amounts.js';
import { Plot } from '../parts/charts.js';
import { Loaded } from '../parts/loaded.js';
import { Table } from '../parts/table.js';

type Group = RunFactors['gspGroups'][number];
type Range = RunFactors['usual'];

const isOutside = ({ importFactor, exportFactor }: Group['periods'][number], { least, most }: Range): boolean =>
  [importFactor, exportFactor].some((factor) => new Exact(factor).lt(least) || new Exact(factor).gt(most));

function shade(factor: string, { least, most }: Range): string {
  const distance = Number(factor) - 1;
  const depth = Math.min(1, Math.abs(distance / (Number(distance < 0 ? least : most) - 1)) || 0);
  return `color-mix(in srgb, var(--${distance < 0 ? 'accent' : 'second'}) ${Math.round(depth * 70)}%, var(--ground))`;
}

function HeatMap({ usual, gspGroups, chosen }: RunFactors & { chosen: Group }): JSX.Element {
  return (
    <div class="card heat">
      {gspGroups.map((group) => {
        const outside = group.periods.filter((each) => isOutside(each, usual)).length;
        return (
          <a key={group.id} href={addressWith({ gspGroup: group.id })} aria-current={group === chosen}>
            <span>
              {group.id} {group.name}
            </span>
            <span class="strip" role="img" aria-label={`${counted(outside, 'period')} outside the range`}>
              {group.periods.map((each) => (
                <i
                  key={each.period}
                  class={isOutside(each, usual) ? 'outside' : undefined}
                  title={`${each.label}: ${each.importFactor}`}
                  style={{ backgroundColor: shade(each.importFactor, usual) }}
                />
              ))}
            </span>
          </a>
        );
      })}
      <p class="quiet">
        Each group's import factor, from midnight to midnight. Blue is below 1 and orange above. Red with a dot is
        outside {usual.least} to {usual.most}.
      </p>
    </div>
  );
}

function GroupFactors({ group: { id, name, source, periods }, usual }: { group: Group; usual: Range }): JSX.Element {
  const edge = (title: string, factor: string) => ({
    name: title,
    values: periods.map(() => factor),
    colour: 'alarm',
    isDashed: true,
  });
  return (
    <>
      <h2>
        {id} {name}, {source === 'computed' ? 'computed from the takes' : 'supplied with the run'}
      </h2>
      <Plot
        description={`Correction factors of ${name} through the day`}
        unit="Correction factor"
        labels={periods.map(({ label }) => label)}
        series={[
          { name: 'Import', values: periods.map((each) => each.importFactor), colour: 'accent' },
          { name: 'Export', values: periods.map((each) => each.exportFactor), colour: 'second' },
          edge('Usual minimum', usual.least),
          edge('Usual maximum', usual.most),
        ]}
      />
      <details>
        <summary>As a table</summary>
        <Table
          label="Factors"
          rows={periods}
          columns={[
            ['Period', (each) => `${each.period} (${each.label})`],
            ['Import', (each) => figure(each.importFactor), 'number'],
            ['Export', (each) => figure(each.exportFactor), 'number'],
          ]}
        />
      </details>
    </>
  );
}

export function Factors({ runNumber }: { runNumber: number }): JSX.Element {
  const { gspGroup } = useAddress().query;
  const furthest = ({ periods }: Group): number =>
    Math.max(
      ...periods.flatMap((each) =>
        [each.importFactor, each.exportFactor].map((factor) => Math.abs(Number(factor) - 1)),
      ),
    );
  return (
    <Loaded from={useResource<RunFactors>(`/v1/runs/${runNumber}/factors`)}>
      {(factors) => {
        const chosen =
          factors.gspGroups.find(({ id }) => id === gspGroup) ??
          sortedBy(factors.gspGroups, (group) => -furthest(group))[0];
        return (
          chosen && (
            <>
              <HeatMap {...factors} chosen={chosen} />
              <GroupFactors group={chosen} usual={factors.usual} />
            </>
          )
        );
      }}
    </Loaded>
  );
}
