import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import type { Endpoint } from '../../server/folder/claims.js';
import { type ServerStatus, STATUS_PATH } from '../../server/status-route.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { formatAddress, reachableHost } from '../address.js';
import { CommandError } from '../command-error.js';
import { EXIT_NOT_RUNNING, printFacts } from '../print-facts.js';
import { findServer } from './find-server.js';

const ANSWER_TIMEOUT_MS = 10_000;

export async function showStatus(dir: string): Promise<void> {
  const found = findServer(dir);
  if (found === undefined) {
    printFacts({ status: 'stopped', folder: dir });
    process.exitCode = EXIT_NOT_RUNNING;
    return;
  }
  const { pid, endpoint } = found.claim;
  if (!found.isLocal || endpoint === undefined) {
    printFacts({ status: found.isLocal ? 'starting' : 'running in another container or machine', pid, folder: dir });
    return;
  }
  const { version, uptimeSeconds, connections, residentBytes, latency } = await fetchStatus(endpoint).catch((error) => {
    throw new CommandError(`pid ${pid} does not answer on ${formatAddress(endpoint)}: ${systemErrorText(error)}`);
  });
  const { p50Micros, p99Micros, p999Micros, maxMicros } = latency;
  printFacts({
    status: 'running',
    pid,
    folder: dir,
    address: formatAddress(endpoint),
    version,
    uptime: `${uptimeSeconds} s`,
    memory: `${Math.round(residentBytes / 2 ** 20)} MiB resident`,
    connections,
    requests: latency.count,
    latency: `p50 ${p50Micros} us, p99 ${p99Micros} us, p99.9 ${p999Micros} us, max ${maxMicros} us`,
  });
}

async function fetchStatus({ host, port, token }: Endpoint): Promise<ServerStatus> {
  const headers = { authorization: `Bearer ${token}` };
  const reachable = reachableHost(host);
  const request = get({
    host: reachable,
    port,
    path: STATUS_PATH,
    headers,
    signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS),
  });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  if (response.statusCode === 200) return (await json(response)) as ServerStatus;
  response.destroy();
  throw new Error(response.statusCode === 503 ? 'too many connections' : `HTTP status ${response.statusCode}`);
}
