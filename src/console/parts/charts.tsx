import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
} from 'chart.js';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { figure } from '../format.js';

Chart.register(
  BarController,
  BarElement,
  CategoryScale,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
);
Chart.defaults.font.family = 'system-ui, sans-serif';
Chart.defaults.locale = 'en-GB';

export interface Series {
  readonly name: string;
  /** Decimals stay text, and become numbers only to place the points. */
  readonly values: readonly (string | undefined)[];
  /** The name of one of the style sheet's colours. */
  readonly colour: string;
  readonly isDashed?: boolean;
}

interface Props {
  readonly type?: 'line' | 'bar';
  readonly description: string;
  readonly unit: string;
  readonly across?: string;
  readonly labels: readonly string[];
  readonly series: readonly Series[];
  /** The selected point is counted from 1, as periods and days are. */
  readonly selected?: number;
  onSelect?(place: number): void;
}

const colourOf = (name: string): string => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

function draw(
  canvas: HTMLCanvasElement,
  { type = 'line', unit, across = 'Half hour ending', labels, series, selected, onSelect }: Props,
): Chart {
  Object.assign(Chart.defaults, { color: colourOf('quiet'), borderColor: colourOf('line') });
  const stacked = type === 'bar';
  return new Chart(canvas, {
    type,
    data: {
      labels: [...labels],
      datasets: series.map(({ name, values, colour, isDashed }) => ({
        label: name,
        data: values.map((value) => (value === undefined ? null : Number(value))),
        borderWidth: stacked ? 0 : 2,
        borderColor: colourOf(colour),
        backgroundColor: colourOf(colour),
        borderDash: isDashed ? [6, 4] : [],
        pointRadius: labels.map((_, index) => (index + 1 === selected ? 5 : 0)),
      })),
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: 'index', intersect: false },
      onClick: (_event, [point]) => point && onSelect?.(point.index + 1),
      scales: {
        x: {
          stacked,
          title: { display: true, text: across },
          grid: { display: false },
          ticks: { maxTicksLimit: stacked ? 31 : 12, maxRotation: 0, autoSkipPadding: 10 },
        },
        y: { stacked, title: { display: true, text: unit }, grid: { color: colourOf('line') } },
      },
      plugins: {
        legend: { align: 'end', labels: stacked ? { boxWidth: 12 } : { boxHeight: 0, boxWidth: 24 } },
        tooltip: {
          filter: ({ raw }) => raw !== null,
          callbacks: {
            label: ({ dataset, datasetIndex, dataIndex }) =>
              `${dataset.label}: ${figure(series[datasetIndex]?.values[dataIndex] ?? '')}`,
          },
        },
      },
    },
  });
}

function useIsDark(): boolean {
  const [scheme] = useState(() => matchMedia('(prefers-color-scheme: dark)'));
  const [isDark, setIsDark] = useState(scheme.matches);
  useEffect(() => {
    const follow = (): void => setIsDark(scheme.matches);
    scheme.addEventListener('change', follow);
    return () => scheme.removeEventListener('change', follow);
  }, []);
  return isDark;
}

export function Plot(props: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const chart = canvas.current && draw(canvas.current, props);
    return () => chart?.destroy();
  }, [JSON.stringify(props), useIsDark()]);
  return (
    <div class={props.onSelect ? 'chart clickable' : 'chart'}>
      <canvas ref={canvas} role="img" aria-label={props.description} />
    </div>
  );
}
