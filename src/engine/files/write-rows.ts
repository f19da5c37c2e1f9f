import { rowEncoder } from '../../formats/choose-format.js';
import type { FileOptions } from '../../formats/file-options.js';
import type { FileColumn, RowEncoder } from '../../formats/row-codec.js';
import { loadTextEncoding } from '../../formats/text/text-encoder.js';
import type { Execution } from '../execution/execution.js';
import type { Emit } from '../execution/plan.js';
import { awaited, PAGE_FULL, type Task } from '../execution/task.js';
import type { ByteSink } from './copy-peer.js';

export type Encoder = RowEncoder<string | Uint8Array>;

/** The encoder for a format of text, in the encoding that the options ask for. */
export function* textEncoder(
  execution: Execution,
  columns: readonly FileColumn[],
  options: FileOptions,
): Task<Encoder> {
  const encoder = rowEncoder(columns, options, execution);
  if (options.encoding === undefined) return encoder;
  const encode = yield* awaited(loadTextEncoding(options.encoding));
  return {
    start: () => encode(encoder.start()),
    row: (row) => encode(encoder.row(row)),
    end: () => encode(encoder.end()),
  };
}

/** Runs a query no faster than the sink takes its rows, and returns their number. */
export function* writeRows(run: (emit: Emit) => Task<unknown>, encoder: Encoder, sink: ByteSink): Task<number> {
  let rowCount = 0;
  let wait: Promise<void> | undefined;
  const write = (part: string | Uint8Array): boolean => {
    if (part.length > 0) wait = sink.write(part) ?? wait;
    return wait !== undefined;
  };
  function* catchUp(): Task {
    const pending = wait;
    wait = undefined;
    if (pending !== undefined) yield pending;
  }
  write(encoder.start());
  yield* catchUp();
  const task = run((row) => {
    rowCount++;
    return write(encoder.row(row));
  });
  try {
    for (let step = task.next(); !step.done; step = task.next()) {
      if (step.value === PAGE_FULL) yield* catchUp();
      else yield step.value;
    }
  } finally {
    task.return(undefined);
  }
  yield* catchUp();
  write(encoder.end());
  yield* catchUp();
  return rowCount;
}
