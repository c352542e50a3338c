import {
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
import { useEffect, useRef } from 'preact/hooks';

Chart.register(CategoryScale, Legend, LinearScale, LineController, LineElement, PointElement, Tooltip);
Chart.defaults.font.family = 'system-ui, sans-serif';

const STYLES = [
  { borderColor: '#1d5fa8', backgroundColor: '#1d5fa8' },
  { borderColor: '#b4610e', backgroundColor: '#b4610e', borderDash: [6, 4] },
];

interface Props {
  readonly description: string;
  readonly unit: string;
  readonly labels: readonly string[];
  /** Decimals stay text, and become numbers only to place the points. */
  readonly lines: Readonly<Record<string, readonly string[]>>;
  readonly selected?: number;
  onSelect?(period: number): void;
}

export function DayChart({ description, unit, labels, lines, selected, onSelect }: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    if (!canvas.current) return;
    const entries = Object.entries(lines);
    const pointRadius = labels.map((_, index) => (index + 1 === selected ? 6 : 0));
    const chart = new Chart(canvas.current, {
      type: 'line',
      data: {
        labels: [...labels],
        datasets: entries.map(([label, values], i) => ({
          label,
          data: values.map(Number),
          borderWidth: 2,
          pointRadius,
          ...STYLES[i],
        })),
      },
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: 'index', intersect: false },
        onClick: (_event, [point]) => point && onSelect?.(point.index + 1),
        scales: {
          x: {
            title: { display: true, text: 'Half hour ending' },
            grid: { display: false },
            ticks: { maxTicksLimit: 12, maxRotation: 0, autoSkipPadding: 16 },
          },
          y: { title: { display: true, text: unit } },
        },
        plugins: {
          legend: { align: 'end', labels: { boxHeight: 0 } },
          tooltip: {
            callbacks: {
              label: ({ dataset, datasetIndex, dataIndex }) =>
                `${dataset.label}: ${entries[datasetIndex]?.[1][dataIndex]}`,
            },
          },
        },
      },
    });
    return () => chart.destroy();
  }, [JSON.stringify([labels, lines]), selected]);
  return (
    <div class={onSelect ? 'chart clickable' : 'chart'}>
      <canvas ref={canvas} role="img" aria-label={description} />
    </div>
  );
}
