import { CEILING } from '../systems/servers.js';
import { figure } from './markdown.js';
import { type Comparison, targetFor } from './speed-table.js';

const WIDTH = 820;
const ROW_HEIGHT = 24;
const TOP = 76;
const PLOT = { left: 340, right: 740 };
const COLOURS = { met: '#1f6feb', missed: '#d9822b', none: '#8c959f', text: '#1f2328', grid: '#d8dee4' };

interface Bar {
  readonly label: string;
  readonly ratio: number;
  readonly target: number | undefined;
}

/** One bar for each peer. Of a peer's several clients, only the fastest counts. */
function barsOf({ workload, timings: [own, ...others] }: Comparison): Bar[] {
  const bars = new Map<string, Bar>();
  for (const { system, perSecond } of others.filter((timing) => timing.system !== CEILING)) {
    const label = `${workload.title} ÷ ${system.split(' ')[0]}`;
    const ratio = Math.min(own.perSecond.median / perSecond.median, bars.get(label)?.ratio ?? Number.POSITIVE_INFINITY);
    bars.set(label, { label, ratio, target: targetFor(workload, system) });
  }
  return [...bars.values()];
}

function text(x: number, y: number, content: string, attributes = ''): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}"${attributes}>${escaped}</text>`;
}

function line(x: number, top: number, bottom: number, colour: string, width = 1): string {
  return `<path d="M${x} ${top}V${bottom}" stroke="${colour}" stroke-width="${width}"/>`;
}

/** gridd's rate as a multiple of each peer's, on a logarithmic scale, so that losses point left and wins right. */
export function speedChart(comparisons: readonly Comparison[], heading: string): string {
  const bars = comparisons.flatMap(barsOf);
  const powers = bars.flatMap(({ ratio, target = 1 }) => [ratio, target]).map(Math.log2);
  const [low, high] = [Math.floor(Math.min(-1, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const xOf = (ratio: number): number =>
    Math.round(PLOT.left + ((Math.log2(ratio) - low) / (high - low)) * (PLOT.right - PLOT.left));
  const bottom = TOP + bars.length * ROW_HEIGHT;
  const parts = [
    text(16, 26, "gridd's rate as a multiple of its peers'", ' font-size="16" font-weight="600"'),
    text(16, 46, heading),
    text(16, 64, 'Blue: target met. Orange: target missed. Grey: no target. A black mark is the target.'),
  ];
  for (let power = low; power <= high; power++) {
    parts.push(line(xOf(2 ** power), TOP, bottom, power === 0 ? COLOURS.text : COLOURS.grid));
    parts.push(
      text(xOf(2 ** power), bottom + 16, power < 0 ? `1/${2 ** -power}` : `${2 ** power} ×`, ' text-anchor="middle"'),
    );
  }
  for (const [index, { label, ratio, target }] of bars.entries()) {
    const y = TOP + index * ROW_HEIGHT;
    const [left, right] = [xOf(1), xOf(ratio)].sort((a, b) => a - b);
    const colour = target === undefined ? COLOURS.none : ratio >= target ? COLOURS.met : COLOURS.missed;
    parts.push(text(PLOT.left - 12, y + 16, label, ' text-anchor="end"'));
    parts.push(`<rect x="${left}" y="${y + 5}" width="${Math.max(1, right - left)}" height="14" fill="${colour}"/>`);
    if (target !== undefined) parts.push(line(xOf(target), y + 2, y + 22, COLOURS.text, 2));
    parts.push(text(WIDTH - 12, y + 16, `${figure(ratio)} ×`, ' text-anchor="end"'));
  }
  const height = bottom + 30;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="${COLOURS.text}">
<title>gridd's rate as a multiple of its peers'</title>
<rect width="100%" height="100%" fill="#fff"/>
${parts.join('\n')}
</svg>
`;
}
