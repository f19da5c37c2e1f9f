/** @import { Job } from './group-files.mjs' */

/** Beside an urgent file, a process this nice gets half the time that each of that file's does. */
const NICENESS = 3;

/**
 * Runs every job once, longest first. Urgent ones take turns in a lane of their own, and the others run beside them
 * at a lower priority, so that they fill the time that a cluster spends waiting without ever starving it.
 * @param {readonly Job[]} jobs
 * @param {object} options
 * @param {number} options.lanes How many jobs that are not urgent run at once.
 * @param {Promise<void>} options.servicesReady Until it resolves, only jobs that need no services run.
 * @param {(job: Job, niceness: number) => Promise<void>} options.run
 * @returns {Promise<void>}
 */
export async function runSideBySide(jobs, { lanes, servicesReady, run }) {
  const longestFirst = [...jobs].sort((a, b) => b.seconds - a.seconds);
  const urgent = longestFirst.filter(({ isUrgent }) => isUrgent);
  const others = longestFirst.filter(({ isUrgent }) => !isUrgent);
  let hasServices = false;
  const ready = servicesReady.then(() => {
    hasServices = true;
  });

  /** @type {(queue: Job[], niceness: number) => Promise<void>} */
  const lane = async (queue, niceness) => {
    while (queue.length > 0) {
      const index = queue.findIndex(({ needsServices }) => hasServices || !needsServices);
      if (index === -1) await ready;
      else await run(queue.splice(index, 1)[0], niceness);
    }
  };
  const niceness = urgent.length > 0 ? NICENESS : 0;
  await Promise.all([ready, lane(urgent, 0), ...Array.from({ length: lanes }, () => lane(others, niceness))]);
}
