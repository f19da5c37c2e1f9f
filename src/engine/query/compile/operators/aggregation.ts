import { INTEGER } from '../../../../sql/types/sql-type.js';
import type { Column } from '../../logical/column.js';
import type { AggregateCall, AggregateNode } from '../../logical/logical-node.js';
import type { Plan } from '../../plan/plan.js';
import { FlatRows } from '../../runtime/flat-rows.js';
import { type Consume, type Frame, resultSource, TICK } from '../frame.js';
import {
  anyNullSource,
  columnParts,
  computeParts,
  ifNewKeySource,
  keyNumberSource,
  newKeyTableSource,
  withoutNulls,
} from '../key-source.js';
import { boxed, present } from '../operand.js';
import type { Program } from '../program.js';
import { RowShape } from '../row-shape.js';
import { conditionSource } from '../scalar-source.js';
import { type AggregateState, aggregateState, type GroupCells } from './aggregate-states.js';
import { closing } from './streams.js';

/** The layout of one group in a `FlatRows`, and the variables that point at the current one. */
class GroupLayout implements GroupCells {
  readonly groups: string;
  readonly group: string;
  readonly memory: string;
  private readonly numbers: string[] = [];
  private readonly values: string[] = [];

  constructor(program: Program) {
    this.groups = program.name('groups');
    this.group = program.name('group');
    this.memory = `${this.groups}.memory`;
  }

  number(initial: string): string {
    return `${this.groups}Numbers[${this.group}Number + ${this.numbers.push(initial) - 1} | 0]`;
  }

  value(initial: string): string {
    return `${this.groups}Values[${this.group}Value + ${this.values.push(initial) - 1}]`;
  }

  /** The place of one of the input's columns, which follow the aggregates' cells. */
  storedSource(at: number): string {
    return `${this.groups}Values[${this.group}Value + ${this.values.length + at}]`;
  }

  arraysSource(): string {
    return `const ${this.groups}Numbers = ${this.groups}.numbers, ${this.groups}Values = ${this.groups}.values;`;
  }

  pointSource(storedCount: number): string {
    const { group } = this;
    return `const ${group}Number = Math.imul(${group}, ${this.numbers.length}), ${group}Value = ${group} * ${this.values.length + storedCount};`;
  }

  createSource(stored: readonly string[]): string {
    const { groups } = this;
    return `${groups}Numbers.push(${this.numbers.join(', ')}); ${groups}Values.push(${[...this.values, ...stored].join(', ')}); ${groups}.added();`;
  }
}

/** `seen` names the table of an aggregate with DISTINCT. */
function addSource(frame: Frame, call: AggregateCall, state: AggregateState, group: string, seen: string): string {
  const filter = call.filter ? conditionSource(frame, [call.filter]) : 'true';
  const [computation, all] = computeParts(frame, [...call.args, ...call.orderBy.map(({ key }) => key)]);
  let args = all.slice(0, call.args.length);
  const isSkipped = call.aggregate.skipsNulls ? anyNullSource(args) : 'false';
  if (call.aggregate.skipsNulls) args = withoutNulls(args);
  let add = state.add([...args, ...all.slice(args.length)].map(boxed));
  if (call.distinct) add = ifNewKeySource(frame.program, seen, [{ ...present(group), type: INTEGER }, ...args], add);
  return `if (${filter}) { ${computation}\nif (!${isSkipped}) { ${add} } }`;
}

function fillSource(
  frame: Frame,
  node: AggregateNode<Plan>,
  layout: GroupLayout,
  states: Map<AggregateCall, AggregateState>,
  stored: readonly Column[],
): string {
  const { program } = frame;
  const { groups, group, memory } = layout;
  const seen = (at: number): string => `seen${at}`;
  const tables = [...states.keys()].map((call, at) =>
    call.distinct ? `const ${seen(at)} = ${newKeyTableSource(program, memory, call.args.length + 1)};` : '',
  );
  const add = (): string =>
    [...states].map(([call, state], at) => addSource(frame, call, state, group, seen(at))).join('\n');
  const head = `${layout.arraysSource()} ${tables.join('')}`;
  if (!node.grouped)
    return `${head} ${layout.createSource([])} const ${group} = 0; ${layout.pointSource(0)}\n${frame.produce(node.input, add)}`;
  const loop = frame.produce(
    node.input,
    () => `${keyNumberSource(program, group, 'keys', 'add', columnParts(frame, node.keys))}
      if (${group} === ${groups}.count) { ${layout.createSource(frame.values(stored))} }
      ${layout.pointSource(stored.length)}
      ${add()}`,
  );
  return `${head} const keys = ${newKeyTableSource(program, memory, node.keys.length)};\n${loop}`;
}

/** Groups come out in the order of their first rows. */
export function produceAggregate(frame: Frame, node: AggregateNode<Plan>, consume: Consume): string {
  const { program } = frame;
  const layout = new GroupLayout(program);
  const { groups, group } = layout;
  const shape = new RowShape(new Set([...node.keys, ...node.dependents, ...node.calls.map(({ column }) => column)]));
  const { written, variables } = shape.use(frame, consume);
  const calls = node.calls.filter(({ column }) => shape.columns.includes(column));
  const states = new Map(calls.map((call) => [call, aggregateState(program, layout, call)]));
  const stored = shape.columns.filter((column) => !calls.some((call) => call.column === column));
  const loads = variables.map(([name, place]) => {
    const column = shape.columns[place];
    const call = calls.find((candidate) => candidate.column === column);
    return (
      (call && states.get(call)?.result(name)) ?? `const ${name} = ${layout.storedSource(stored.indexOf(column))};`
    );
  });
  const fill = frame.callee([groups], (inner) => fillSource(inner, node, layout, states, stored));
  return closing(
    groups,
    `new ${program.constant(FlatRows)}(context)`,
    `${resultSource(fill, groups)};
    ${layout.arraysSource()}
    for (let ${group} = 0; ${group} < ${groups}.count; ${group}++) {
      ${node.grouped ? TICK : ''}
      ${layout.pointSource(stored.length)}
      ${loads.join('\n')}
      ${written}
    }`,
  );
}
