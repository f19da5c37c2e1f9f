import { traitsOf } from '../logical/analysis.js';
import type { Output } from '../logical/logical-node.js';
import { compare, compareRows, reference, type ScalarOf, type Subquery } from '../logical/scalar.js';
import type { Plan } from '../plan/plan.js';
import { runsOnce } from '../plan/planner.js';
import { FlatRows } from '../runtime/flat-rows.js';
import { moreThanOneRow } from '../runtime/row-counts.js';
import { SubqueryMemo } from '../runtime/subquery-memo.js';
import { RowSet, ValueSet } from '../runtime/value-sets.js';
import { isIdenticalWhenEqual } from './comparison-source.js';
import { type Frame, resultSource } from './frame.js';
import { boxed, nullable, type Operand } from './operand.js';
import { fromValue, kept, operandOf, valueSource } from './scalar-source.js';

/** A cheaper subquery is run again sooner than its result is looked up. */
const MIN_MEMOIZED_COST = 40;

function resultBody(frame: Frame, { mode }: ScalarOf<'subquery'>, { node, columns }: Output<Plan>): string {
  const { program } = frame;
  const value = (): string => frame.values(columns)[0];
  if (mode === 'exists') return `${frame.produce(node, () => 'return true;')}\nreturn false;`;
  if (mode === 'array') {
    const fill = frame.produce(node, () => `items.values.push(${value()}); items.added();`);
    return `const items = new ${program.constant(FlatRows)}(context);\n${fill}\nitems.close();\nreturn items.values;`;
  }
  if (node.single) return `${frame.produce(node, () => `return ${value()};`)}\nreturn null;`;
  const take = (): string =>
    `if (result !== undefined) throw ${program.constant(moreThanOneRow)}(); result = ${value()};`;
  return `let result;\n${frame.produce(node, take)}\nreturn result ?? null;`;
}

function resultOperand(frame: Frame, subquery: ScalarOf<'subquery'>, plan: Output<Plan>): Operand {
  const source = resultSource(frame.callee([], (inner) => resultBody(inner, subquery, plan)));
  if (runsOnce(subquery)) return fromValue(frame, kept(frame, source));
  const { free, volatile } = traitsOf(subquery.query.node);
  const [argument] = free;
  if (volatile || free.size > 1 || !isIdenticalWhenEqual(argument.type) || plan.node.cost < MIN_MEMOIZED_COST) {
    return fromValue(frame, source);
  }
  const [key] = frame.values([argument]);
  const [memo, known] = [frame.temporary(), frame.temporary()];
  const open = kept(frame, `new ${frame.program.constant(SubqueryMemo)}(context)`);
  return fromValue(
    frame,
    `((${known} = (${memo} = ${open}).get(${key})) === undefined ? ${memo}.keep(${key}, ${source}) : ${known})`,
  );
}

function hashedAnySource(frame: Frame, operands: readonly string[], { node, columns }: Output<Plan>): string {
  const { program } = frame;
  const isRow = columns.length > 1;
  const item = (values: readonly string[]): string => (isRow ? `[${values.join(', ')}]` : values[0]);
  const types = columns.map(({ type }) => type);
  const build = frame.callee([], (inner) => {
    const create = `new ${program.constant(isRow ? RowSet : ValueSet)}(context, ${program.constant(isRow ? types : types[0])})`;
    return `const set = ${create};\n${inner.produce(node, () => `set.add(${item(inner.values(columns))});`)}\nreturn set;`;
  });
  return `${kept(frame, resultSource(build))}.has(${item(operands)})`;
}

function scannedAnySource(
  frame: Frame,
  subquery: ScalarOf<'anyRow'>,
  operands: readonly string[],
  { node, columns }: Output<Plan>,
): string {
  const fields = subquery.args.map(({ type }) => ({ name: frame.program.name('field'), type }));
  const test = compareRows(subquery.operator, fields.length, (operator, at) =>
    compare(operator, reference(fields[at]), reference(columns[at])),
  );
  const callee = frame.callee(
    fields.map(({ name }) => name),
    (inner) => {
      const check = (): string =>
        `const outcome = ${valueSource(inner, test)}; if (outcome) return true; if (outcome === null) result = null;`;
      const loop = inner.with(
        (column) => (fields.includes(column) ? nullable(column.name) : undefined),
        () => inner.produce(node, check),
      );
      return `let result = false;\n${loop}\nreturn result;`;
    },
  );
  return resultSource(callee, ...operands);
}

/** A subquery is a function of the outer columns that it uses. */
export function subqueryOperand(frame: Frame, subquery: Subquery): Operand {
  const plan = frame.program.compilation.planner.subplan(subquery);
  if (subquery.kind === 'subquery') return resultOperand(frame, subquery, plan);
  const operands = subquery.args.map((arg) => boxed(operandOf(frame, arg)));
  return fromValue(
    frame,
    runsOnce(subquery) ? hashedAnySource(frame, operands, plan) : scannedAnySource(frame, subquery, operands, plan),
  );
}
