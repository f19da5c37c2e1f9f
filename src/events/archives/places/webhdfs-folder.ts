import { randomUUID } from 'node:crypto';
import { open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ArchiveFolder, Draft, FolderEntry } from './archive-folder.js';
import { exchange, expectStatus, type Reply, type Upload } from './webhdfs-request.js';

type Parameters = Readonly<Record<string, string>>;

interface FileStatus {
  readonly pathSuffix: string;
  readonly type: string;
  readonly length: number;
}

/** A folder in HDFS, through Hadoop's REST interface. */
export class WebHdfsFolder implements ArchiveFolder {
  /** `url` is `webhdfs://[user@]host:port/path/`. */
  constructor(private readonly url: URL) {}

  create(): Promise<void> {
    return this.change('MKDIRS', '');
  }

  async list(): Promise<FolderEntry[]> {
    const reply = await this.ask('GET', 'LISTSTATUS', '');
    if (reply.status === 404 && reply.body.includes('FileNotFoundException')) return [];
    const statuses: FileStatus[] = JSON.parse(expectStatus('LISTSTATUS', reply, 200).toString()).FileStatuses
      .FileStatus;
    return statuses.flatMap(({ type, pathSuffix, length }) =>
      type === 'FILE' ? [{ name: pathSuffix, sizeBytes: length }] : [],
    );
  }

  /** The file grows on this machine and is sent in one piece, so no lease on it is held for as long as it is open. */
  async draft(draftName: string): Promise<Draft> {
    const path = join(tmpdir(), `gridd-${randomUUID()}`);
    const file = await open(path, 'ax+', 0o600);
    // Without a name, it goes when it is closed or the process dies.
    await unlink(path);
    return {
      append: (bytes) => file.appendFile(bytes),
      publish: async (name): Promise<void> => {
        const { size } = await file.stat();
        await this.upload(draftName, { content: file.createReadStream({ start: 0 }), sizeBytes: size });
        await this.change('RENAME', draftName, { destination: decodeURIComponent(this.url.pathname) + name });
      },
    };
  }

  async read(name: string, offset: number, sizeBytes: number): Promise<Uint8Array> {
    const first = await this.ask('GET', 'OPEN', name, { offset: String(offset), length: String(sizeBytes) });
    const body = expectStatus(
      'OPEN',
      first.location === undefined ? first : await exchange('GET', first.location),
      200,
    );
    if (body.length !== sizeBytes) throw new Error(`WebHDFS sent ${body.length} bytes of ${name}, not ${sizeBytes}`);
    return new Uint8Array(body);
  }

  async remove(name: string): Promise<void> {
    expectStatus('DELETE', await this.ask('DELETE', 'DELETE', name), 200);
  }

  private async upload(name: string, upload: Upload): Promise<void> {
    const first = await this.ask('PUT', 'CREATE', name, { overwrite: 'false' });
    expectStatus('CREATE', first, 307);
    if (first.location === undefined) throw new Error('WebHDFS named no data node for CREATE');
    expectStatus('CREATE', await exchange('PUT', first.location, upload), 201);
  }

  /** These operations report some failures as `false` under the status 200. */
  private async change(operation: 'MKDIRS' | 'RENAME', name: string, parameters?: Parameters): Promise<void> {
    const body = expectStatus(operation, await this.ask('PUT', operation, name, parameters), 200);
    if (JSON.parse(body.toString()).boolean !== true) {
      throw new Error(`WebHDFS refused ${operation} of ${this.url.pathname}${name}`);
    }
  }

  private ask(method: string, op: string, name: string, parameters: Parameters = {}): Promise<Reply> {
    const { host, pathname, username } = this.url;
    const path = name === '' ? pathname.slice(0, -1) : pathname + encodeURIComponent(name);
    const user: Parameters = username === '' ? {} : { 'user.name': decodeURIComponent(username) };
    const query = new URLSearchParams({ op, ...user, ...parameters });
    return exchange(method, new URL(`http://${host}/webhdfs/v1${path}?${query}`));
  }
}
