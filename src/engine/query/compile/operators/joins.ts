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
import { anyNullSource, computeParts, keySource, withoutNulls } from '../key-source.js';
import { RowShape } from '../row-shape.js';
import { conditionSource, kept } from '../scalar-source.js';
import { countingSource } from './counting.js';
import { readStream, yieldRowSource } from './streams.js';

/** An expression that builds the table. `keepsAll` also stores the rows that no probe can find. */
function buildSource(frame: Frame, { input, keys }: HashedPlan, shape: RowShape, keepsAll: boolean): string {
  const { program } = frame;
  const build = frame.callee([], (inner) => {
    const fill = inner.produce(input, () => {
      const [computation, parts] = computeParts(inner, keys);
      const hasNull = anyNullSource(parts);
      const key = `${hasNull} ? ${ABSENT} : ${keySource(program, 'table.keys', 'add', withoutNulls(parts))}`;
      const store = `table.values.push(${inner.values(shape.columns).join(', ')}); table.addedUnder(${key});`;
      return `${computation}\n${keepsAll ? store : `if (!${hasNull}) { ${store} }`}`;
    });
    return `const table = new ${program.constant(HashedRows)}(context, ${Math.max(1, keys.length)});\n${fill}\nreturn table;`;
  });
  return resultSource(build);
}

/** Gives statements to run first, and an expression for the first row under the probes. */
function firstMatchSource(frame: Frame, { probes }: HashedPlan, table: string): [string, string] {
  const [computation, parts] = computeParts(frame, probes);
  const key = keySource(frame.program, `${table}.keys`, 'find', withoutNulls(parts));
  return [computation, `${anyNullSource(parts)} ? ${ABSENT} : ${table}.firstUnder(${key})`];
}

/** With `isOptional`, the consumer gets one row of NULLs if nothing matches. */
function probeSource(
  frame: Frame,
  plan: PlanOf<'hashed'>,
  slot: number,
  isOptional: boolean,
  consume: Consume,
): string {
  const { program } = frame;
  const [table, at, matched] = ['table', 'at', 'matched'].map((prefix) => program.name(prefix));
  const shape = new RowShape(definedColumns(plan.input));
  const { written, variables } = shape.use(frame, () => [conditionSource(frame, plan.conditions), consume()]);
  const [test, body] = written;
  const counting = countingSource(frame, plan);
  const loads = variables.map(
    ([name, place]) => `${name} = ${table}.values[${at} * ${shape.columns.length} + ${place}];`,
  );
  const declarations = variables.map(([name]) => `let ${name} = null;`).join(' ');
  const step = `${loads.join(' ')} ${at} = ${table}.next[${at}]; if (!(${test})) continue; ${counting.row}`;
  const [computation, first] = firstMatchSource(frame, plan, table);
  const head = `${counting.loop}const ${table} = ${kept(frame, buildSource(frame, plan, shape, false), slot)};\n${computation}`;
  if (!isOptional)
    return `${head}\nfor (let ${at} = ${first}; ${at} !== ${ABSENT}; ) {\n${TICK}\n${declarations} ${step}\n${body}\n}`;
  return `${head}
    for (let ${at} = ${first}, ${matched} = false; ${at} !== ${ABSENT} || !${matched}; ) {
      ${TICK}
      ${declarations}
      if (${at} !== ${ABSENT}) { ${step} }
      ${matched} = true;
      ${body}
    }`;
}

export function produceHashed(frame: Frame, plan: PlanOf<'hashed'>, consume: Consume): string {
  return probeSource(frame, plan, frame.program.slotCount++, false, consume);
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
  const slot = right.kind === 'hashed' ? program.slotCount++ : undefined;
  const produceRight = (take: Consume): string => {
    if (right.kind === 'hashed') return `{\n${probeSource(frame, right, slot as number, type === 'left', take)}\n}`;
    return type === 'left' ? `{\n${produceOptional(frame, right, take)}\n}` : frame.produce(right, take);
  };
  const source = frame.produce(left, () => {
    if (type === 'inner' || type === 'left') return produceRight(consume);
    const [done, found] = [program.name('done'), program.name('found')];
    if (type === 'anti') return `${done}: {\n${produceRight(() => `break ${done};`)}\n${consume()}\n}`;
    return `${done}: {\n${found}: {\n${produceRight(() => `break ${found};`)}\nbreak ${done};\n}\n${consume()}\n}`;
  });
  return right.kind === 'hashed' && !right.shared ? `try {\n${source}\n} finally { run.close(${slot}); }` : source;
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
      const [computation, first] = firstMatchSource(inner, right, 'table');
      const match = (): string =>
        `if (${conditionSource(inner, right.conditions)}) { ${counting.row}matched = true; used[at] = 1; ${emit(true, true)} }`;
      return `${counting.loop}${computation}
        let matched = false;
        for (let at = ${first}; at !== ${ABSENT}; at = table.next[at]) {\n${TICK}\n${readRight(match)}\n}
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
