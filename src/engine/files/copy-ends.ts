// The far end of a COPY: the client, or a file on the server.
import type { OutputFile } from '../../formats/replacing-file.js';
import { notSupported, type SqlError } from '../../sql/sql-error.js';
import type { Execution } from '../execution/execution.js';
import { type Task, uninterruptible } from '../execution/task.js';
import type { ByteSink, ByteSource, CopyPeer, CopyShape } from './copy-peer.js';

/** Rows go to a file in writes of about this size. */
const WRITE_BYTES = 64 * 1024;

/** A statement inside a trigger or a procedure has no client to exchange rows with. */
function peerOf({ scope, depth }: Execution): CopyPeer | undefined {
  return depth === 0 ? scope.copyPeer : undefined;
}

function noClientStream(what: string, command: string): SqlError {
  return notSupported(`${what} from this client`, {
    hint: `Use gridd ${command}, or a PostgreSQL client such as psql.`,
  });
}

export function binaryCodec(execution: Execution, file: string | undefined): NonNullable<CopyPeer['binary']> {
  const codec = file === undefined ? peerOf(execution)?.binary : undefined;
  if (codec === undefined) throw notSupported("the binary format outside PostgreSQL's STDIN and STDOUT");
  return codec;
}

export function openSource(execution: Execution, file: string | undefined, shape: CopyShape): ByteSource {
  if (file !== undefined) {
    const pieces = execution.scope.services.files.read(file)[Symbol.iterator]();
    return { next: () => pieces.next().value ?? null };
  }
  const source = peerOf(execution)?.receive(shape);
  if (source === undefined) throw noClientStream('COPY FROM STDIN', 'import');
  return source;
}

export function* toClient(
  execution: Execution,
  shape: CopyShape,
  work: (sink: ByteSink) => Task<number>,
): Task<number> {
  const sink = peerOf(execution)?.send?.(shape);
  if (sink === undefined) throw noClientStream('COPY TO STDOUT', 'export');
  const count = yield* work(sink);
  sink.end();
  return count;
}

/** The file is there, whole, only if the work succeeds. */
export function* toFile(execution: Execution, name: string, work: (sink: ByteSink) => Task<number>): Task<number> {
  const file: OutputFile = execution.scope.services.files.create(name);
  const parts: Uint8Array[] = [];
  let heldBytes = 0;
  const flush = (): void => {
    heldBytes = 0;
    file.write(Buffer.concat(parts.splice(0)));
  };
  try {
    const count = yield* work({
      write(part): undefined {
        parts.push(typeof part === 'string' ? Buffer.from(part) : part);
        heldBytes += part.length;
        if (heldBytes >= WRITE_BYTES) flush();
      },
    });
    flush();
    yield uninterruptible(file.finish());
    return count;
  } finally {
    file.discard();
  }
}
