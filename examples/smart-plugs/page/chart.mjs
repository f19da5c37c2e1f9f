import { formatTime, formatWatts } from './format.mjs';

/** @import { Snapshot } from './replies.js' */

const MARGIN = { top: 22, right: 20, bottom: 28, left: 68 };
const MOST_STEPS = 5;
const LABEL_WIDTH = 56;

/**
 * Draws the snapshot afresh, at the element's present size.
 * @param {Element} svg
 * @param {Snapshot} snapshot
 * @returns {void}
 */
export function drawChart(svg, { slices, live, nowSecond, stepSeconds }) {
  const { width, height } = svg.getBoundingClientRect();
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const seconds = [slices[0].startSecond, ...slices.map(({ endSecond }) => endSecond)];
  const levels = roundLevels([
    ...live.map(({ watts }) => watts),
    ...slices.flatMap(({ averageWatts, predictedWatts }) => [averageWatts ?? 0, predictedWatts ?? 0]),
  ]);
  const x = scale(seconds, left, right);
  const y = scale(levels, bottom, top);
  const labelEvery = Math.ceil(LABEL_WIDTH / Math.max(1, x(seconds[1]) - left));

  /** @type {(field: 'averageWatts' | 'predictedWatts', untilSecond: number) => string} */
  const steps = (field, untilSecond) =>
    slices
      .map(({ startSecond, endSecond, [field]: watts }, at) => {
        if (watts === null) return '';
        const isJoined = at > 0 && slices[at - 1][field] !== null;
        return `${isJoined ? 'L' : 'M'}${x(startSecond)} ${y(watts)}H${x(Math.min(endSecond, untilSecond))}`;
      })
      .join('');
  // `h0` makes a dot of a point that has no neighbour.
  const line = live
    .map(({ second, watts }, at) => {
      const isJoined = at > 0 && live[at - 1].second === second - stepSeconds;
      return `${isJoined ? 'L' : 'M'}${x(second)} ${y(watts)}h0`;
    })
    .join('');

  svg.replaceChildren(
    shape('rect', { class: 'future', x: x(nowSecond), y: top, width: right - x(nowSecond), height: bottom - top }),
    shape('text', { x: x(nowSecond), y: top - 8, 'text-anchor': 'middle' }, 'now'),
    ...levels.flatMap((watts) => [
      shape('path', { class: 'rule', d: `M${left} ${y(watts)}H${right}` }),
      shape('text', { x: left - 8, y: y(watts) + 4, 'text-anchor': 'end' }, formatWatts(watts)),
    ]),
    ...seconds
      .filter((_, at) => at % labelEvery === 0)
      .map((second) => shape('text', { x: x(second), y: bottom + 20, 'text-anchor': 'middle' }, formatTime(second))),
    shape('path', { class: 'average', d: steps('averageWatts', nowSecond) }),
    shape('path', { class: 'predicted', d: steps('predictedWatts', Number.POSITIVE_INFINITY) }),
    shape('path', { class: 'live', d: line }),
  );
}

/**
 * Evenly spaced round numbers that span zero and all the values.
 * @param {number[]} values
 * @returns {number[]}
 */
function roundLevels(values) {
  const [low, high] = [Math.min(0, ...values), Math.max(1, ...values)];
  const least = (high - low) / MOST_STEPS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

/**
 * @param {number[]} marks in order; the first is drawn at `from` and the last at `to`
 * @param {number} from
 * @param {number} to
 * @returns {(value: number) => number}
 */
function scale(marks, from, to) {
  return (value) => from + ((value - marks[0]) / (marks[marks.length - 1] - marks[0])) * (to - from);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 * @returns {SVGElement}
 */
function shape(tag, attributes, text = '') {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}
