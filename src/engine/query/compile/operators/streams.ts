// Where rows come from several places, the producers run in a generator of their own, and one loop reads it.
// The consumer is then written once, which keeps the code linear in the size of the query.
import { ROW } from '../../runtime/spool.js';
import { type Callee, type Consume, callSource, type Frame, TICK } from '../frame.js';
import type { RowShape } from '../row-shape.js';

/** Statements that hand a row to the stream's reader. */
export function yieldRowSource(values: readonly string[]): string {
  return `${values.map((value, at) => `out[${at}] = ${value};`).join(' ')} yield ${ROW};`;
}

/** `write` hands over each row with `yieldRowSource`. */
export function streamFunction(frame: Frame, write: (inner: Frame) => string): Callee {
  return frame.callee(['out'], write);
}

/** `write` is called after the consumer has been written, when the shape is final. */
export function readStream(frame: Frame, shape: RowShape, write: (inner: Frame) => string, consume: Consume): string {
  const [row, signal] = [frame.program.name('row'), frame.program.name('signal')];
  const body = shape.read(frame, (place) => `${row}[${place}]`, consume);
  return `const ${row} = [];
    for (const ${signal} of ${callSource(streamFunction(frame, write), row)}) {
      if (${signal} !== ${ROW}) { yield ${signal}; continue; }
      ${TICK}
      ${body}
    }`;
}

/** A loop over rows. With `suspends`, what is not a row is yielded. */
export function readRows(frame: Frame, shape: RowShape, rows: string, consume: Consume, suspends = false): string {
  const row = frame.program.name('row');
  const pass = suspends ? `if (!Array.isArray(${row})) { yield ${row}; continue; }` : '';
  return `for (const ${row} of ${rows}) {${pass}\n${TICK}\n${shape.read(frame, (place) => `${row}[${place}]`, consume)}\n}`;
}

/** Runs the statements with a variable whose `close` is called however they end. */
export function closing(variable: string, create: string, body: string): string {
  return `const ${variable} = ${create};\ntry {\n${body}\n} finally { ${variable}.close(); }`;
}
