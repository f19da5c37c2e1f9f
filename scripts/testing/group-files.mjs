/** @import { WeighedFile } from './file-weight.mjs' */

/**
 * What one process runs.
 * @typedef {object} Job
 * @property {string} path A file, or the folder that `files` are under.
 * @property {string[]} files
 * @property {number} seconds
 * @property {boolean} isUrgent
 * @property {boolean} needsServices
 */

/** A folder of `test/`, or of `test/services/`, or else that itself. */
const FOLDER = /^test\/(?:services\/)?[^/]+\//;

/**
 * Gives the light files of each folder one process. Loading the server and warming it up is most of what such a file
 * would cost in a process of its own.
 * @param {readonly WeighedFile[]} files
 * @returns {Job[]}
 */
export function groupFiles(files) {
  /** @type {Map<string, Job>} */
  const jobs = new Map();
  for (const { path, seconds, isUrgent, needsServices, runsAlone } of files) {
    const key = runsAlone ? path : (FOLDER.exec(path)?.[0] ?? path);
    const job = jobs.get(key);
    if (job === undefined) jobs.set(key, { path, files: [path], seconds, isUrgent, needsServices });
    else jobs.set(key, { ...job, path: key, files: [...job.files, path], seconds: job.seconds + seconds });
  }
  return [...jobs.values()];
}
