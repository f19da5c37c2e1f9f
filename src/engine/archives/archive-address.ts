// Where an archive's files go, as URLs.
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { SqlError } from '../../sql/sql-error.js';
import type { Option } from '../../sql/syntax/tree/grid-object.js';
import type { SchemaObject } from '../catalog/catalog.js';

const WEBHDFS_PORT = 9870;
const MAX_FOLDER_NAME_LENGTH = 200;
const FORMS = "Use 'file:///folder' or 'webhdfs://host:port'.";

function parseNameNode({ value, position }: Option<string>): URL {
  const invalid = (problem: string): SqlError =>
    new SqlError('22023', `NAMENODE ${problem}`, { position, hint: FORMS });
  if (!/^[a-z][a-z\d+.-]*:\//i.test(value) || !URL.canParse(value)) throw invalid('is not a URL');
  const url = new URL(value);
  if (url.protocol === 'hdfs:') {
    const instead = `webhdfs://${url.hostname || 'localhost'}:${WEBHDFS_PORT}${url.pathname}`;
    throw new SqlError('0A000', `hdfs:// is not supported; use NAMENODE '${instead}'`, {
      position,
      hint: `The port is the name node's HTTP port: ${WEBHDFS_PORT} by default, and 50070 before Hadoop 3.`,
    });
  }
  if (url.password || url.search || url.hash) throw invalid('cannot have a password, a query or a fragment');
  if (url.protocol === 'webhdfs:') {
    if (url.hostname === '') throw invalid('needs a host');
    url.port ||= String(WEBHDFS_PORT);
  } else if (url.protocol !== 'file:') throw invalid(`cannot start with ${url.protocol}//`);
  try {
    decodeURIComponent(url.href);
    if (url.protocol === 'file:') fileURLToPath(url);
  } catch {
    throw invalid(url.protocol === 'file:' ? 'is not an absolute path on this machine' : 'has a malformed % escape');
  }
  return url;
}

/** Keeps letters, digits, `_` and `-`, so the result is one harmless name on any file system. */
function safeName(name: string): string {
  return name.replace(/[^\p{L}\p{N}_-]/gu, (other) => `~${Buffer.from(other).toString('hex')}`);
}

function shortened(name: string): string {
  if (Buffer.byteLength(name) <= MAX_FOLDER_NAME_LENGTH) return name;
  const digest = createHash('sha256').update(name).digest('hex').slice(0, 16);
  return `${[...name].slice(0, 40).join('')}~~${digest}`;
}

/** The URL of a store's home folder, ending in a slash. Without HOMEDIR, that is a folder with the store's name. */
export function homeLocation(store: string, nameNode: Option<string>, homeDir: Option<string> | undefined): string {
  const root = parseNameNode(nameNode).href.replace(/\/$/, '');
  const parts = homeDir?.value.split('/').filter((part) => part !== '' && part !== '.') ?? [shortened(safeName(store))];
  if (parts.some((part) => part === '..' || part.includes('\\'))) {
    throw new SqlError('22023', 'HOMEDIR must stay under NAMENODE, so it cannot have ".." or a backslash', {
      position: homeDir?.position,
    });
  }
  return `${[root, ...parts.map(encodeURIComponent)].join('/')}/`;
}

/** The URL of a table's folder, ending in a slash. */
export function tableLocation(home: string, { schema, name }: SchemaObject): string {
  return `${home}${encodeURIComponent(shortened(`${safeName(schema)}.${safeName(name)}`))}/`;
}
