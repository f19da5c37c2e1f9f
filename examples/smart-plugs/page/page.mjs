import { drawChart } from './chart.mjs';
import { formatCount, formatTime, formatWatts } from './format.mjs';

/** @import { BatchReport, Slice, Snapshot } from './replies.js' */

const REFRESH_MS = 2000;
const PATIENCE_MS = 15_000;
/** A reading older than this is not called live. */
const LIVE_AGE_SECONDS = 30;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const houseChoice = /** @type {HTMLSelectElement} */ (byId('house'));
const runButton = /** @type {HTMLButtonElement} */ (byId('run'));

/** @type {Snapshot | undefined} */
let shown;

/**
 * Rejects with a reason that can be shown.
 * @param {string} path
 * @param {RequestInit} options
 * @returns {Promise<unknown>}
 */
async function ask(path, options) {
  const response = await fetch(path, options).catch(() => Promise.reject(new Error('the demo does not answer')));
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/**
 * Leaves equal text alone, so that a screen reader does not say it again.
 * @param {string} id
 * @param {string} text
 * @returns {void}
 */
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/**
 * @param {Slice} slice
 * @param {number} nowSecond
 * @returns {HTMLTableRowElement}
 */
function sliceRow({ startSecond, endSecond, averageWatts, medianWatts, predictedWatts }, nowSecond) {
  const row = document.createElement('tr');
  if (startSecond <= nowSecond && nowSecond < endSecond) row.setAttribute('aria-current', 'time');
  row.insertCell().textContent = `${formatTime(startSecond)}–${formatTime(endSecond)}`;
  for (const watts of [averageWatts, medianWatts, predictedWatts]) row.insertCell().textContent = formatWatts(watts);
  return row;
}

/**
 * @param {Snapshot} snapshot
 * @returns {void}
 */
function show(snapshot) {
  const { source, nowSecond, slices, live, houses, readingRows, averageRows } = snapshot;
  const latest = live.findLast(({ second }) => second >= nowSecond - LIVE_AGE_SECONDS);
  const next = slices.find(({ startSecond }) => startSecond > nowSecond);
  let notice = '';
  if (houses.length === 0) notice = 'There are no readings yet.';
  else if (latest === undefined) notice = `There has been no reading for ${LIVE_AGE_SECONDS} seconds.`;
  else if (next?.medianWatts === null)
    notice = 'There is no prediction: no earlier day has averages for the next slice.';

  setText('notice', notice);
  setText('source', source);
  setText('live', formatWatts(latest?.watts));
  setText('next', formatWatts(next?.predictedWatts));
  setText('readings', formatCount(readingRows));
  setText('averages', formatCount(averageRows));
  const listed = new Set(Array.from(houseChoice.options, ({ value }) => value));
  for (const house of houses.map(String)) if (!listed.has(house)) houseChoice.add(new Option(`House ${house}`, house));
  byId('slices').replaceChildren(...slices.map((slice) => sliceRow(slice, nowSecond)));
  drawChart(byId('chart'), snapshot);
  shown = snapshot;
}

/** @returns {Promise<void>} */
async function refresh() {
  const house = houseChoice.value;
  try {
    const snapshot = await ask(`snapshot?house=${house}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (house === houseChoice.value) show(/** @type {Snapshot} */ (snapshot));
    document.body.classList.remove('disconnected');
  } catch (error) {
    const age = shown === undefined ? '' : ` The figures are from ${formatTime(shown.nowSecond)}.`;
    setText('notice', `Disconnected: ${/** @type {Error} */ (error).message}. Trying again.${age}`);
    document.body.classList.add('disconnected');
  }
}

/** @returns {Promise<void>} */
async function runBatchJob() {
  runButton.disabled = true;
  setText('job', 'Running…');
  try {
    const { files, readings, averages } = /** @type {BatchReport} */ (await ask('batch-job', { method: 'POST' }));
    const counts = Object.entries({ files, readings, averages }).map(([name, n]) => `${name}: ${formatCount(n)}`);
    setText('job', files === 0 ? 'The archive is empty.' : `Done. Parquet ${counts.join(', ')}.`);
  } catch (error) {
    setText('job', `The batch job failed: ${/** @type {Error} */ (error).message}.`);
  }
  runButton.disabled = false;
}

houseChoice.addEventListener('change', refresh);
runButton.addEventListener('click', runBatchJob);
addEventListener('resize', () => shown && drawChart(byId('chart'), shown));
for (;;) {
  await refresh();
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
}
