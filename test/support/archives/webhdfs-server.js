// A stand-in for a name node and a data node, written from Hadoop's WebHDFS REST specification. It is not Hadoop.
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterTest, temporaryFolder } from '../grid.js';

const PREFIX = '/webhdfs/v1';

const json = (status, value) => ({ status, body: JSON.stringify(value) });
const failure = (status, exception, message) => json(status, { RemoteException: { exception, message } });
const notFound = (path) => failure(404, 'FileNotFoundException', `File does not exist: ${path}`);

async function listen(t, answer) {
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://localhost');
    const path = decodeURIComponent(url.pathname.slice(PREFIX.length));
    const operation = `${request.method} ${url.searchParams.get('op')}`;
    const reply = answer({ operation, path, url, query: url.searchParams, content: await buffer(request) });
    if (reply === null) response.destroy();
    else response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(t, () => {
    server.closeAllConnections();
    server.close();
  });
  return server.address().port;
}

/**
 * Gives `{ port, root, users, faults }`. Files are kept under the folder `root`. `faults` maps a request such as
 * 'PUT RENAME' to 'refuse', or to 'lose the reply', which happens once, after the work is done.
 */
export async function startWebHdfs(t) {
  const root = temporaryFolder(t);
  const users = new Set();
  const faults = new Map();

  const dataPort = await listen(t, ({ operation, path, query, content }) => {
    const file = join(root, path);
    if (operation === 'GET OPEN') {
      const offset = Number(query.get('offset'));
      return { status: 200, body: readFileSync(file).subarray(offset, offset + Number(query.get('length'))) };
    }
    if (existsSync(file) && query.get('overwrite') !== 'true') return failure(403, 'FileAlreadyExistsException', path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content);
    return { status: 201 };
  });

  function perform({ operation, path, url, query, content }) {
    const file = join(root, path);
    const redirect = { status: 307, headers: { Location: `http://127.0.0.1:${dataPort}${url.pathname}${url.search}` } };
    if (!url.pathname.startsWith(PREFIX) || content.length > 0) return failure(400, 'IllegalArgumentException', path);
    switch (operation) {
      case 'PUT CREATE':
        return redirect;
      case 'GET OPEN':
        return existsSync(file) ? redirect : notFound(path);
      case 'PUT MKDIRS':
        mkdirSync(file, { recursive: true });
        return json(200, { boolean: true });
      case 'PUT RENAME': {
        const destination = join(root, query.get('destination'));
        const isPossible = existsSync(file) && !existsSync(destination) && existsSync(dirname(destination));
        if (isPossible) renameSync(file, destination);
        return json(200, { boolean: isPossible });
      }
      case 'DELETE DELETE': {
        const existed = existsSync(file);
        rmSync(file, { force: true });
        return json(200, { boolean: existed });
      }
      case 'GET LISTSTATUS': {
        if (!existsSync(file)) return notFound(path);
        const FileStatus = readdirSync(file).map((pathSuffix) => {
          const stats = statSync(join(file, pathSuffix));
          return { pathSuffix, type: stats.isFile() ? 'FILE' : 'DIRECTORY', length: stats.isFile() ? stats.size : 0 };
        });
        return json(200, { FileStatuses: { FileStatus } });
      }
      default:
        return failure(400, 'IllegalArgumentException', `Invalid value for webhdfs parameter "op": ${operation}`);
    }
  }

  const port = await listen(t, (request) => {
    users.add(request.query.get('user.name'));
    const fault = faults.get(request.operation);
    if (fault === 'refuse') return failure(403, 'SafeModeException', 'Name node is in safe mode.');
    const reply = perform(request);
    return fault === 'lose the reply' && faults.delete(request.operation) ? null : reply;
  });
  return { port, root, users, faults };
}
