import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { type Format, formatClock } from './format.js';
import { Card } from './layout.js';

const FONT = '11px "Inter Variable", system-ui, sans-serif';

export interface Series {
  readonly label: string;
  /** A design token, such as `--accent`. */
  readonly color: string;
  /** A `level` is a dashed line. */
  readonly kind: 'area' | 'line' | 'level';
  readonly values: (number | null)[];
}

interface ChartProps {
  readonly title: string;
  readonly note: string;
  /** Seconds since 1970. */
  readonly times: number[];
  /** Their number and kinds must not change. */
  readonly series: readonly Series[];
  readonly format: Format;
  /** The top of the axis, if it is not to follow the values. */
  readonly top?: number;
  /** For values that lie powers of ten apart, and are above 0. */
  readonly isLogarithmic?: boolean;
}

/** A canvas cannot read a token, so an element is asked what it comes to in the present theme. */
function resolve(host: HTMLElement, token: string, opacity = 1): string {
  host.style.color = `var(${token})`;
  const [red, green, blue] = getComputedStyle(host).color.match(/[\d.]+/g) ?? [];
  return `rgb(${red} ${green} ${blue} / ${opacity})`;
}

function wholePowers(least: number, largest: number): [number, number] {
  return [10 ** Math.floor(Math.log10(least)), 10 ** (Math.floor(Math.log10(largest)) + 1)];
}

function powersBetween(min: number, max: number): number[] {
  return Array.from({ length: Math.round(Math.log10(max / min)) + 1 }, (_, power) => min * 10 ** power);
}

function plotOptions(host: HTMLElement, props: () => ChartProps, onHover: (at: number | null) => void): uPlot.Options {
  const paint = (token: string, opacity?: number) => (): string => resolve(host, token, opacity);
  const axis = { stroke: paint('--text-muted'), font: FONT, ticks: { show: false } };
  const { series, format, top, isLogarithmic } = props();
  return {
    width: host.clientWidth,
    height: host.clientHeight,
    padding: [10, 26, 6, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { size: 7 } },
    hooks: { setCursor: [({ cursor }) => onHover(cursor.idx ?? null)] },
    scales: {
      x: { range: (_, first, last) => [Math.min(first, last - 10), last] },
      y: isLogarithmic
        ? { distr: 3, range: (_, least, largest) => wholePowers(least ?? 0.01, largest ?? 10) }
        : { range: (_, __, largest) => [0, props().top ?? Math.max(largest * 1.15, 4)] },
    },
    axes: [
      { ...axis, size: 28, space: 90, grid: { show: false }, values: (_, ticks) => ticks.map(formatClock) },
      {
        ...axis,
        size: 62,
        space: 40,
        grid: { stroke: paint('--border'), width: 1 },
        values: (_, ticks) => ticks.map(format),
        ...(isLogarithmic && { splits: (_, __, min, max) => powersBetween(min, max), filter: (_, ticks) => ticks }),
        ...(top !== undefined && { splits: (_, __, ___, max) => [0, max / 4, max / 2, max * 0.75, max] }),
      },
    ],
    series: [
      {},
      ...series.map(({ color, kind }) => ({
        stroke: paint(color),
        fill: kind === 'area' ? paint(color, 0.12) : undefined,
        width: kind === 'level' ? 1 : 1.6,
        dash: kind === 'level' ? [5, 4] : undefined,
        // A value between two gaps has no line.
        points: { show: false, size: 4, fill: paint(color), filter: loneValues },
      })),
    ],
  };
}

function loneValues({ data }: uPlot, seriesIndex: number): number[] {
  const values = Array.from(data[seriesIndex]);
  return [...values.keys()].filter((at) => values[at] != null && values[at - 1] == null && values[at + 1] == null);
}

/** Its legend gives the values under the pointer, or else the latest. */
export function TimeChart(props: ChartProps): JSX.Element {
  const { title, note, times, series, format } = props;
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const latest = useRef(props);
  latest.current = props;
  const [hovered, setHovered] = useState<number | null>(null);

  useEffect(() => {
    const element = host.current as HTMLDivElement;
    const chart = new uPlot(
      plotOptions(element, () => latest.current, setHovered),
      undefined,
      element,
    );
    plot.current = chart;
    const observer = new ResizeObserver(() =>
      chart.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    observer.observe(element);
    return () => {
      observer.disconnect();
      chart.destroy();
    };
  }, []);
  useEffect(() => plot.current?.setData([times, ...series.map(({ values }) => values)]), [times, series]);

  const legend = series.map(({ label, color, kind, values }) => (
    <span key={label} class="legend">
      <i class={kind} style={{ color: `var(${color})` }} />
      {label} <b>{format(values.at(hovered ?? -1))}</b>
    </span>
  ));
  return (
    <Card title={title} note={hovered === null ? note : formatClock(times[hovered])} tools={legend}>
      <div class="chart" ref={host} role="img" aria-label={`${title} over time`} />
    </Card>
  );
}
