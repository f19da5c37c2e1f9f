import type { AppendNode, DistinctNode, Output, RecursionNode, SetOperationNode } from '../../logical/logical-node.js';
import type { Plan } from '../../plan/plan.js';
import { FlatRows } from '../../runtime/flat-rows.js';
import { ABSENT } from '../../runtime/key-table.js';
import { Reservation } from '../../runtime/reservation.js';
import { RowList } from '../../runtime/row-list.js';
import type { Consume, Frame } from '../frame.js';
import { columnParts, ifNewKeySource, keyNumberSource, newKeyTableSource } from '../key-source.js';
import { present } from '../operand.js';
import { RowShape } from '../row-shape.js';
import { closing, readStream, yieldRowSource } from './streams.js';

/** Runs the statements with a `KeyTable`, whose variable they are given. */
function withKeyTable(frame: Frame, partCount: number, write: (keys: string) => string): string {
  const { program } = frame;
  const [memory, keys] = [program.name('memory'), program.name('keys')];
  const body = `const ${keys} = ${newKeyTableSource(program, memory, partCount)};\n${write(keys)}`;
  return closing(memory, `new ${program.constant(Reservation)}(context)`, body);
}

export function produceDistinct(frame: Frame, { input, keys }: DistinctNode<Plan>, consume: Consume): string {
  return withKeyTable(frame, keys.length, (seen) =>
    frame.produce(input, () => ifNewKeySource(frame.program, seen, columnParts(frame, keys), consume())),
  );
}

export function produceAppend(frame: Frame, { inputs, columns }: AppendNode<Plan>, consume: Consume): string {
  const shape = new RowShape(new Set(columns));
  const branch = (inner: Frame, input: Output<Plan>): string =>
    inner.produce(input.node, () =>
      yieldRowSource(inner.values(shape.columns.map((column) => input.columns[columns.indexOf(column)]))),
    );
  return readStream(frame, shape, (inner) => inputs.map((input) => branch(inner, input)).join('\n'), consume);
}

/** Counts the right's rows by value, and lets each of the left's use one up. */
export function produceSetOperation(
  frame: Frame,
  { operator, all, left, right }: SetOperationNode<Plan>,
  consume: Consume,
): string {
  const { program } = frame;
  const [tally, keys, key] = ['tally', 'keys', 'key'].map((prefix) => program.name(prefix));
  const count = `${tally}.numbers[${key}]`;
  const fill = frame.produce(
    right.node,
    () => `${keyNumberSource(program, key, keys, 'add', columnParts(frame, right.columns))}
      if (${key} < ${tally}.count) ${count} = ${all ? `${count} + 1` : '1'}; else { ${tally}.numbers.push(1); ${tally}.added(); }`,
  );
  const read = frame.produce(left.node, () => {
    const parts = columnParts(frame, left.columns);
    if (operator === 'except' && !all) return ifNewKeySource(program, keys, parts, consume());
    const isMatched = `(${key} !== ${ABSENT} && ${count}-- > 0)`;
    return `${keyNumberSource(program, key, keys, 'find', parts)}\nif (${operator === 'except' ? '!' : ''}${isMatched}) {\n${consume()}\n}`;
  });
  const table = `const ${keys} = ${newKeyTableSource(program, `${tally}.memory`, left.columns.length)};`;
  return closing(tally, `new ${program.constant(FlatRows)}(context)`, `${table}\n${fill}\n${read}`);
}

/** Each row is handed on as soon as it is found, so a LIMIT above can end a recursion that has no end. */
export function produceRecursion(frame: Frame, node: RecursionNode<Plan>, consume: Consume): string {
  const { program } = frame;
  const newList = `new ${program.constant(RowList)}(context)`;
  const write = (inner: Frame, seen?: string): string => {
    const term = ({ node: plan, columns }: Output<Plan>): string =>
      inner.produce(plan, () => {
        const values = inner.values(columns);
        const keep = `found.add([${values.join(', ')}]); ${yieldRowSource(values)}`;
        return seen ? ifNewKeySource(program, seen, columnParts(inner, columns), keep) : keep;
      });
    const step = inner.with(
      (column) => (column === node.workTable ? present('work.rows') : undefined),
      () => term(node.step),
    );
    return `let found = ${newList}, work = found;
      try {
        ${term(node.first)}
        while (found.rows.length > 0) {
          work = found; found = ${newList};
          ${step}
          work.close();
        }
      } finally { work.close(); found.close(); }`;
  };
  return readStream(
    frame,
    RowShape.of(node.columns),
    (inner) => (node.distinct ? withKeyTable(inner, node.columns.length, (seen) => write(inner, seen)) : write(inner)),
    consume,
  );
}
