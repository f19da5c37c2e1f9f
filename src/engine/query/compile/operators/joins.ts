import {
  definedColumns,
  type FullJoinPlan,
  type HashedPlan,
  type JoinPlan,
  type Plan,
  type PlanOf,
} from '../../plan/plan.js';
import { HashedRows } from '../../runtime/flat-rows.js';
import { ABSENT } from '../../runtime/key-table.js';
import { type Consume, type Frame, resultSource, TICK } from '../frame.js';
import { anyNullSource, computeParts, keyNumberSource, withoutNulls } from '../key-source.js';
import { RowShape } from '../row-shape.js';
import { conditionSource, kept } from '../scalar-source.js';
import { countingSource } from './counting.js';
import { readStream, yieldRowSource } from './streams.js';

const MIN_ROWS_TO_BUILD_EARLY = 1_000;

/** An expression that builds the table. `keepsAll` also stores the rows that no probe can find. */
function buildSource(frame: Frame, { input, keys }: HashedPlan, shape: RowShape, keepsAll: boolean): string {
  const { program } = frame;
  const build = frame.callee([], (inner) => {
    const fill = inner.produce(input, () => {
      const [computation, parts] = computeParts(inner, keys);
      const values = inner.values(shape.columns).join(', ');
      const store = (key: string): string => `table.values.push(${values}); table.addedUnder(${key});`;
      return `${computation}
        if (${anyNullSource(parts)}) { ${keepsAll ? store(`${ABSENT}`) : ''} }
        else { ${keyNumberSource(program, 'key', 'table.keys', 'add', withoutNulls(parts))}\n${store('key')} }`;
    });
    return `const table = new ${program.constant(HashedRows)}(context, ${keys.length});\n${fill}\nreturn table;`;
  });
  return resultSource(build);
}

/** Statements that declare a variable with the first row under the probes. If keys are unique, it has its key's number. */
function firstMatchSource(frame: Frame, { probes }: HashedPlan, table: string, at: string): string {
  const [computation, parts] = computeParts(frame, probes);
  return `${computation}
    let ${at} = ${ABSENT};
    if (!${anyNullSource(parts)}) {
      ${keyNumberSource(frame.program, 'key', `${table}.keys`, 'find', withoutNulls(parts))}
      if (key !== ${ABSENT}) ${at} = ${table}.isUnique ? key : ${table}.first[key];
    }`;
}

function nextMatchSource(table: string, at: string): string {
  return `${table}.isUnique ? ${ABSENT} : ${table}.next[${at}]`;
}

/** One use of a hash table. `open` is written after `probe`, when it is known what the table must hold. */
class HashedUse {
  readonly slot: number;
  private readonly table: string;
  private readonly shape: RowShape;

  constructor(
    private readonly frame: Frame,
    private readonly plan: PlanOf<'hashed'>,
  ) {
    this.slot = frame.program.slotCount++;
    this.table = frame.program.name('table');
    this.shape = new RowShape(definedColumns(plan.input));
  }

  /** Declares the table, and builds it if this is its first use. */
  open(): string {
    const { frame } = this;
    return `const ${this.table} = ${kept(frame, buildSource(frame, this.plan, this.shape, false), this.slot)};\n`;
  }

  /** With `isOptional`, the consumer gets one row of NULLs if nothing matches. */
  probe(isOptional: boolean, consume: Consume): string {
    const { frame, plan, table, shape } = this;
    const [at, matched] = [frame.program.name('at'), frame.program.name('matched')];
    const { written, variables } = shape.use(frame, () => [conditionSource(frame, plan.conditions), consume()]);
    const [test, body] = written;
    const counting = countingSource(frame, plan);
    const loads = variables.map(
      ([name, place]) => `${name} = ${table}.values[${at} * ${shape.columns.length} + ${place}];`,
    );
    const step = `${loads.join(' ')} ${at} = ${plan.single ? ABSENT : nextMatchSource(table, at)};`;
    return `${counting.loop}${firstMatchSource(frame, plan, table, at)}
      for (let ${matched} = ${!isOptional}; ${at} !== ${ABSENT} || !${matched}; ) {
        ${plan.single ? '' : TICK}
        ${variables.map(([name]) => `let ${name} = null;`).join(' ')}
        if (${at} !== ${ABSENT}) { ${step} if (!(${test})) continue; ${counting.row} }
        ${matched} = true;
        ${body}
      }`;
  }
}

export function produceHashed(frame: Frame, plan: PlanOf<'hashed'>, consume: Consume): string {
  const use = new HashedUse(frame, plan);
  const probe = use.probe(false, consume);
  return use.open() + probe;
}

/** The plan's rows, or one row of NULLs if it has none. */
function produceOptional(frame: Frame, plan: Plan, consume: Consume): string {
  const shape = new RowShape(definedColumns(plan));
  if (plan.single) {
    const { written, variables } = shape.use(frame, consume);
    const fill = frame.produce(plan, () => {
      const values = frame.values(shape.columns);
      return variables.map(([name, place]) => `${name} = ${values[place]};`).join(' ');
    });
    return `${variables.map(([name]) => `let ${name} = null;`).join(' ')}\n${fill}\n${written}`;
  }
  const write = (inner: Frame): string => `let matched = false;
    ${inner.produce(plan, () => `matched = true; ${yieldRowSource(inner.values(shape.columns))}`)}
    if (!matched) { ${yieldRowSource(shape.columns.map(() => 'null'))} }`;
  return readStream(frame, shape, write, consume);
}

export function produceJoin(frame: Frame, { type, left, right }: JoinPlan, consume: Consume): string {
  const { program } = frame;
  const hashed = right.kind === 'hashed' ? new HashedUse(frame, right) : undefined;
  // A table is built when a row first needs it. But a join on a unique key has no other cause to yield,
  // so building its table beforehand leaves the left's loop free of yields, and much faster.
  const opensEarly = right.single && left.rows >= MIN_ROWS_TO_BUILD_EARLY;
  const produceRight = (take: Consume): string => {
    if (hashed === undefined)
      return type === 'left' ? `{\n${produceOptional(frame, right, take)}\n}` : frame.produce(right, take);
    const probe = hashed.probe(type === 'left', take);
    return `{\n${opensEarly ? '' : hashed.open()}${probe}\n}`;
  };
  const loop = frame.produce(left, () => {
    if (type === 'inner' || type === 'left') return produceRight(consume);
    const [done, found] = [program.name('done'), program.name('found')];
    if (type === 'anti') return `${done}: {\n${produceRight(() => `break ${done};`)}\n${consume()}\n}`;
    return `${done}: {\n${found}: {\n${produceRight(() => `break ${found};`)}\nbreak ${done};\n}\n${consume()}\n}`;
  });
  const source = hashed && opensEarly ? hashed.open() + loop : loop;
  return right.kind === 'hashed' && !right.shared
    ? `try {\n${source}\n} finally { run.close(${hashed?.slot}); }`
    : source;
}

export function produceFullJoin(frame: Frame, plan: Plan & FullJoinPlan, consume: Consume): string {
  const { left, right } = plan;
  const rightColumns = definedColumns(right.input);
  const output = new RowShape(definedColumns(plan));
  const write = (inner: Frame): string => {
    const stored = new RowShape(
      rightColumns,
      output.columns.filter((column) => rightColumns.has(column)),
    );
    const emit = (hasLeft: boolean, hasRight: boolean): string =>
      yieldRowSource(
        output.columns.map((column) =>
          (rightColumns.has(column) ? hasRight : hasLeft) ? inner.values([column])[0] : 'null',
        ),
      );
    const readRight = (take: Consume): string =>
      stored.read(inner, (place) => `table.values[at * width + ${place}]`, take);
    const counting = countingSource(inner, right);
    const joined = inner.produce(left, () => {
      const match = (): string =>
        `if (${conditionSource(inner, right.conditions)}) { ${counting.row}matched = true; used[at] = 1; ${emit(true, true)} }`;
      return `${counting.loop}${firstMatchSource(inner, right, 'table', 'at')}
        let matched = false;
        for (; at !== ${ABSENT}; at = ${nextMatchSource('table', 'at')}) {\n${TICK}\n${readRight(match)}\n}
        if (!matched) { ${emit(true, false)} }`;
    });
    const unmatched = readRight(() => emit(false, true));
    return `const table = ${buildSource(inner, right, stored, true)}, width = ${stored.columns.length};
      try {
        const used = new Uint8Array(table.count);
        ${joined}
        for (let at = 0; at < table.count; at++) {\n${TICK}\nif (used[at] === 0) { ${unmatched} }\n}
      } finally { table.close(); }`;
  };
  return readStream(frame, output, write, consume);
}
