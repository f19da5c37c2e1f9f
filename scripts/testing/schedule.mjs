/** @import { WeighedFile } from './file-weight.mjs' */

/** Beside an urgent file, a process this nice gets half the time that each of that file's does. */
const NICENESS = 3;

/**
 * Runs every file once, longest first. Urgent files take turns in a lane of their own, and the others run beside them
 * at a lower priority, so that they fill the time that a cluster spends waiting without ever starving it.
 * @param {readonly WeighedFile[]} files
 * @param {object} options
 * @param {number} options.lanes How many files that are not urgent run at once.
 * @param {Promise<void>} options.servicesReady Until it resolves, only files that need no services run.
 * @param {(path: string, niceness: number) => Promise<void>} options.run
 * @returns {Promise<void>}
 */
export async function runSideBySide(files, { lanes, servicesReady, run }) {
  const longestFirst = [...files].sort((a, b) => b.seconds - a.seconds);
  const urgent = longestFirst.filter(({ isUrgent }) => isUrgent);
  const others = longestFirst.filter(({ isUrgent }) => !isUrgent);
  let hasServices = false;
  const ready = servicesReady.then(() => {
    hasServices = true;
  });

  /** @type {(queue: WeighedFile[], niceness: number) => Promise<void>} */
  const lane = async (queue, niceness) => {
    while (queue.length > 0) {
      const index = queue.findIndex(({ needsServices }) => hasServices || !needsServices);
      if (index === -1) await ready;
      else await run(queue.splice(index, 1)[0].path, niceness);
    }
  };
  const niceness = urgent.length > 0 ? NICENESS : 0;
  await Promise.all([ready, lane(urgent, 0), ...Array.from({ length: lanes }, () => lane(others, niceness))]);
}
