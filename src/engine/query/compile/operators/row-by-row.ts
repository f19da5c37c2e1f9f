// The nodes that pass each row on as it comes.
import { isInvariant, scalarTraitsOf } from '../../logical/analysis.js';
import type { Column } from '../../logical/column.js';
import type { Assignment, FilterNode, LimitNode, LockNode } from '../../logical/logical-node.js';
import type { Plan } from '../../plan/plan.js';
import { limitCount, offsetCount } from '../../runtime/row-counts.js';
import { rowOrderFunction } from '../comparison-source.js';
import type { Consume, Frame } from '../frame.js';
import { declare, held, type Operand, present } from '../operand.js';
import { RowShape } from '../row-shape.js';
import { conditionSource, valueSource, wholeOperand } from '../scalar-source.js';

/** Computes the values that the consumer uses, and those that may have an effect. */
export function assignmentsSource(frame: Frame, assignments: readonly Assignment[], consume: Consume): string {
  const assigned = new Set(assignments.map(({ column }) => column));
  const names = new Map<Column, string>();
  const resolve = (column: Column): Operand | undefined => {
    if (!assigned.has(column)) return undefined;
    const name = names.get(column) ?? frame.program.name('v');
    names.set(column, name);
    return held(name, column.type);
  };
  const body = frame.with(resolve, consume);
  const declarations = assignments
    .filter(({ column, value }) => names.has(column) || scalarTraitsOf(value).volatile)
    .map(({ column, value }) =>
      declare(names.get(column) ?? frame.program.name('v'), column.type, wholeOperand(frame, value)),
    );
  return `${declarations.join('\n')}\n${body}`;
}

/** Conditions that are the same for every row are tested once, before the input starts. */
export function produceFilter(frame: Frame, { input, conditions }: FilterNode<Plan>, consume: Consume): string {
  const test = (): string => `if (${conditionSource(frame, conditions)})`;
  if (conditions.every(isInvariant)) return `${test()} ${frame.produce(input, consume)}`;
  return frame.produce(input, () => `${test()} {\n${consume()}\n}`);
}

export function produceLimit(
  frame: Frame,
  { input, limit, offset, tieKeys }: LimitNode<Plan>,
  consume: Consume,
): string {
  const { program } = frame;
  const [done, skip, wanted, last, keys] = ['done', 'skip', 'wanted', 'last', 'keys'].map((prefix) =>
    program.name(prefix),
  );
  const take = (): string => {
    if (tieKeys === undefined) return `${consume()}\nif (--${wanted} === 0) break ${done};`;
    const order = rowOrderFunction(
      program,
      tieKeys.map((key) => ({ key, descending: false, nullsFirst: false })),
    );
    return `const ${keys} = [${frame.values(tieKeys).join(', ')}];
      if (${wanted}-- <= 0 && ${order}(${last}, ${keys}) !== 0) break ${done};
      ${last} = ${keys};
      ${consume()}`;
  };
  const loop = frame.produce(input, () => `if (${skip} > 0) ${skip}--; else {\n${take()}\n}`);
  return `let ${skip} = ${offset ? `${program.constant(offsetCount)}(${valueSource(frame, offset)})` : 0};
    let ${wanted} = ${limit ? `${program.constant(limitCount)}(${valueSource(frame, limit)})` : 'Infinity'}, ${last};
    ${done}: if (${wanted} > 0) {\n${loop}\n}`;
}

export function produceLock(frame: Frame, { input, targets, changed }: LockNode<Plan>, consume: Consume): string {
  const { program } = frame;
  const locks = targets.map(() => program.name('lock'));
  const lockFrom = (at: number): string => {
    if (at === targets.length) {
      const anyChanged = present(`(${locks.map((lock) => `${lock}.changed`).join(' || ')})`);
      return frame.with((column) => (column === changed ? anyChanged : undefined), consume);
    }
    const { scan, wait } = targets[at];
    const [ref] = frame.values([scan.rowRef]);
    const rest = RowShape.of(scan.columns).read(
      frame,
      (place) => `${locks[at]}.row[${place}]`,
      () => lockFrom(at + 1),
    );
    return `const ${locks[at]} = yield* context.lockRow(${program.constant(scan.table)}, ${ref}, ${program.constant(wait)});
      if (${locks[at]} !== null) {\n${rest}\n}`;
  };
  return frame.produce(input, () => lockFrom(0));
}
