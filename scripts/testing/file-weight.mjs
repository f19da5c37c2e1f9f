import { readFileSync } from 'node:fs';

/**
 * @typedef {object} WeighedFile
 * @property {string} path
 * @property {number} seconds A guess, which only decides the order.
 * @property {boolean} isUrgent It fails if it is starved of processor time, as a member with a lease does.
 * @property {boolean} needsServices
 * @property {boolean} runsAlone It shares its process with no other file.
 */

const DECLARATION = /^\/\/ @weight (\d+) s(, urgent)?$/m;
const STARTS_CLUSTER = /\/support\/cluster\.js'|startGriddCluster|startEtcd/;
const SECONDS = { plain: 3, service: 15 };

/**
 * A file declares its weight in a line such as `// @weight 60 s` or `// @weight 60 s, urgent`.
 * One that starts etcd or a cluster is urgent without saying so. Either kind runs alone.
 * @param {string} path
 * @returns {WeighedFile}
 */
export function weighFile(path) {
  const source = readFileSync(path, 'utf8');
  const [, seconds, urgent] = DECLARATION.exec(source) ?? [];
  const needsServices = path.startsWith('test/services/');
  const isUrgent = urgent !== undefined || path.startsWith('test/services/cluster/') || STARTS_CLUSTER.test(source);
  return {
    path,
    seconds: Number(seconds ?? SECONDS[needsServices ? 'service' : 'plain']),
    isUrgent,
    needsServices,
    runsAlone: isUrgent || seconds !== undefined,
  };
}
