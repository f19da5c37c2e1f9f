// Expressions become JavaScript expressions. Long AND, OR and CASE chains stay flat, so that V8's parser
// does not recurse on them.

import type { Value } from '../../../sql/types/value.js';
import { isAlwaysNull, isInvariant } from '../logical/analysis.js';
import { compare, or, reference, type Scalar, type ScalarOf, someScalar } from '../logical/scalar.js';
import { givenValue } from '../runtime/given-values.js';
import { ValueSet } from '../runtime/value-sets.js';
import { comparisonSource } from './comparison-source.js';
import { isData, needsContext, readData } from './data-values.js';
import type { Frame } from './frame.js';
import { boxed, isFloat, isNullSource, isVariable, NULL_OPERAND, nullable, type Operand, present } from './operand.js';

/** A longer IN list is hashed, and a longer array of literals is data. */
const MAX_INLINE_ITEMS = 8;
/** The same where the set would be built for the sake of one row. */
const MAX_INLINE_ITEMS_FOR_ONE_ROW = 100;

/** An operand for a `Value` that must be computed only once. */
export function fromValue(frame: Frame, source: string): Operand {
  if (isVariable(source)) return nullable(source);
  const temporary = frame.temporary();
  return { nulls: [`(${temporary} = ${source}) === null`], value: temporary };
}

/** An expression that computes `source` at its first use in the statement, and keeps the result. */
export function kept(frame: Frame, source: string, slot: number = frame.program.slotCount++): string {
  return `(run.slots[${slot}] === undefined ? (run.slots[${slot}] = ${source}) : run.slots[${slot}])`;
}

/** The same operand with a value that can be repeated. */
function repeatable(frame: Frame, operand: Operand): Operand {
  if (isVariable(operand.value)) return operand;
  const temporary = frame.temporary();
  return { nulls: [...operand.nulls, `(${temporary} = ${operand.value}, false)`], value: temporary };
}

/** Writes parts that are each finished before the next begins, so that they can share temporaries. */
function inTurn<T>(frame: Frame, items: readonly T[], write: (item: T, at: number) => string): string[] {
  const start = frame.temporaryDepth;
  let deepest = start;
  const sources = items.map((item, at) => {
    frame.temporaryDepth = start;
    const source = write(item, at);
    deepest = Math.max(deepest, frame.temporaryDepth);
    return source;
  });
  frame.temporaryDepth = deepest;
  return sources;
}

function nested(frame: Frame, scalar: Scalar): string {
  return boxed(operandOf(frame, scalar));
}

function constantOperand(frame: Frame, value: Value): Operand {
  return present(typeof value === 'boolean' ? String(value) : frame.program.constant(value));
}

function literalOperand(frame: Frame, literal: ScalarOf<'literal'>): Operand {
  const { program } = frame;
  if (program.compilation.literals.isLifted(literal))
    return present(frame.preloaded(`context.literals[${literal.ordinal}]`));
  if (!needsContext(literal)) return present(program.constant(literal.sample));
  const source = `${program.constant(literal.read)}(${program.constant(literal.text)}, context.values)`;
  return present(frame.keepsInvariants ? kept(frame, source) : source);
}

function callOperand(frame: Frame, { overload, args }: ScalarOf<'call'>): Operand {
  const call = (values: readonly string[]): string => {
    const source = `${frame.program.constant(overload.call)}(${[...(overload.needsContext ? ['context.values'] : []), ...values].join(', ')})`;
    return overload.suspends ? `(yield* ${source})` : source;
  };
  if (!overload.strict) return fromValue(frame, call(args.map((arg) => nested(frame, arg))));
  const { inline } = overload;
  const operands = args.map((arg) => (inline ? repeatable(frame, operandOf(frame, arg)) : operandOf(frame, arg)));
  const nulls = operands.flatMap((operand) => operand.nulls);
  const values = operands.map(({ value }) => value);
  const result = inline ? inline(...values) : call(values);
  // Any function may return NULL. V8 drops the test where it sees that one does not.
  const temporary = frame.temporary();
  return { nulls: [...nulls, `(${temporary} = ${result}) === null`], value: temporary };
}

function compareOperand(frame: Frame, { operator, args }: ScalarOf<'compare'>): Operand {
  const { type } = args[0];
  const [a, b] = args.map((arg) => (isFloat(type) ? repeatable(frame, operandOf(frame, arg)) : operandOf(frame, arg)));
  return { nulls: [...a.nulls, ...b.nulls], value: comparisonSource(frame.program, operator, type, a.value, b.value) };
}

function notDistinctSource(frame: Frame, args: readonly Scalar[]): string {
  const [a, b] = [frame.temporary(), frame.temporary()];
  const equal = comparisonSource(frame.program, '=', args[0].type, a, b);
  return `(${a} = ${nested(frame, args[0])}, ${b} = ${nested(frame, args[1])}, ${a} === null || ${b} === null ? ${a} === ${b} : ${equal})`;
}

function junctionOperand(frame: Frame, kind: 'and' | 'or', args: readonly Scalar[]): Operand {
  const [undecided, each] = [frame.temporary(), frame.temporary()];
  const decisive = kind === 'or';
  const steps = inTurn(
    frame,
    args,
    (arg) => `((${each} = ${nested(frame, arg)}) === null ? (${undecided} = null, false) : ${each} === ${decisive})`,
  );
  return fromValue(frame, `(${undecided} = ${!decisive}, ${steps.join(' || ')} ? ${decisive} : ${undecided})`);
}

function caseOperand(frame: Frame, args: readonly Scalar[]): Operand {
  const result = frame.temporary();
  const results = args.filter((_, at) => at % 2 === 1 || at === args.length - 1);
  const steps = inTurn(frame, results, (value, at) => {
    const condition = at < results.length - 1 ? `${testOf(frame, args[2 * at], true)} && ` : '';
    return `(${condition}(${result} = ${nested(frame, value)}, true))`;
  });
  return { nulls: [`(${steps.join(' || ')}, ${result} === null)`], value: result };
}

function coalesceOperand(frame: Frame, args: readonly Scalar[]): Operand {
  return fromValue(frame, `(${inTurn(frame, args, (arg) => nested(frame, arg)).join(' ?? ')})`);
}

function arraySource(frame: Frame, items: readonly Scalar[]): string {
  const { program } = frame;
  const isGiven = (item: Scalar): boolean => someScalar(item, (part) => program.given.has(part));
  if (items.length <= MAX_INLINE_ITEMS || !items.every(isData) || (program.given.size > 0 && items.some(isGiven)))
    return `[${inTurn(frame, items, (item) => nested(frame, item)).join(', ')}]`;
  return `${program.constant(readData)}(${program.constant(items)}, ${program.constant(program.compilation.literals)}, context)`;
}

/** Undefined where the list is long enough to be hashed. */
function asComparisons(frame: Frame, { args, type }: ScalarOf<'inList'>): Scalar | undefined {
  if (args.length - 1 > (frame.keepsInvariants ? MAX_INLINE_ITEMS : MAX_INLINE_ITEMS_FOR_ONE_ROW)) return undefined;
  const [operand, ...items] = args;
  const column = { name: 'value', type: operand.type };
  const equalities = (value: Scalar): Scalar => or(items.map((item) => compare('=', value, item)));
  return operand.kind === 'column'
    ? equalities(operand)
    : { kind: 'let', column, type, args: [operand, equalities(reference(column))] };
}

function valueSetSource(frame: Frame, operand: Scalar, values: string): string {
  const { program } = frame;
  return `new ${program.constant(ValueSet)}(context, ${program.constant(operand.type)}, ${values})`;
}

function anyElementOperand(frame: Frame, { operator, args: [operand, array] }: ScalarOf<'anyElement'>): Operand {
  const { program } = frame;
  const elements = operandOf(frame, array);
  let source: string;
  if (operator === '=' && frame.keepsInvariants && isInvariant(array)) {
    source = `${kept(frame, valueSetSource(frame, operand, elements.value))}.has(${nested(frame, operand)})`;
  } else {
    const name = program.name('any');
    program.addFunction(`function ${name}(a, elements) {
      let result = false;
      for (const b of elements) {
        if (a === null || b === null) result = null;
        else if (${comparisonSource(program, operator, operand.type, 'a', 'b')}) return true;
      }
      return result;
    }`);
    source = `${name}(${nested(frame, operand)}, ${elements.value})`;
  }
  const result = fromValue(frame, source);
  return { nulls: [...elements.nulls, ...result.nulls], value: result.value };
}

/** Gives the assignment of a `let`, and its body as `write` makes it. */
function withLet<T>(frame: Frame, { column, args }: ScalarOf<'let'>, write: (body: Scalar) => T): [string, T] {
  const variable = frame.temporary();
  const assignment = `${variable} = ${nested(frame, args[0])}`;
  return [
    assignment,
    frame.with(
      (wanted) => (wanted === column ? nullable(variable) : undefined),
      () => write(args[1]),
    ),
  ];
}

function computedOperand(frame: Frame, scalar: Scalar): Operand {
  const { args } = scalar;
  switch (scalar.kind) {
    case 'column':
      return frame.column(scalar.column);
    case 'constant':
      return constantOperand(frame, scalar.value);
    case 'literal':
      return literalOperand(frame, scalar);
    case 'parameter':
      return fromValue(frame, frame.preloaded(`context.parameters[${scalar.index}]`));
    case 'outerRow':
      return fromValue(frame, `context.outerRows[${scalar.row}][${scalar.index}]`);
    case 'call':
      return callOperand(frame, scalar);
    case 'cast': {
      const { nulls, value } = operandOf(frame, args[0]);
      return {
        nulls,
        value: scalar.convert ? `${frame.program.constant(scalar.convert)}(${value}, context.values)` : value,
      };
    }
    case 'compare':
      return compareOperand(frame, scalar);
    case 'notDistinct':
      return present(notDistinctSource(frame, args));
    case 'inList': {
      const comparisons = asComparisons(frame, scalar);
      if (comparisons) return operandOf(frame, comparisons);
      const set = kept(frame, valueSetSource(frame, args[0], arraySource(frame, args.slice(1))));
      return fromValue(frame, `${set}.has(${nested(frame, args[0])})`);
    }
    case 'anyElement':
      return anyElementOperand(frame, scalar);
    case 'and':
    case 'or':
      return junctionOperand(frame, scalar.kind, args);
    case 'not': {
      const { nulls, value } = operandOf(frame, args[0]);
      return { nulls, value: `(!${value})` };
    }
    case 'isNull': {
      const operand = operandOf(frame, args[0]);
      return present(isNullSource(repeatable(frame, operand)));
    }
    case 'coalesce':
      return coalesceOperand(frame, args);
    case 'array':
      return present(arraySource(frame, args));
    case 'case':
      return caseOperand(frame, args);
    case 'let': {
      const [assignment, { nulls, value }] = withLet(frame, scalar, (body) => operandOf(frame, body));
      return { nulls: [`(${assignment}, false)`, ...nulls], value };
    }
    case 'subquery':
    case 'anyRow':
      return frame.writers.subquery(frame, scalar);
  }
}

/** For part of an expression. What is the same for every row is computed when first reached, and kept. */
export function operandOf(frame: Frame, scalar: Scalar): Operand {
  if (isAlwaysNull(scalar)) return NULL_OPERAND;
  const given = frame.program.given.get(scalar);
  if (given) return fromValue(frame, `${frame.program.constant(givenValue)}(${frame.values([given])[0]})`);
  const isWork =
    scalar.kind === 'call' || scalar.kind === 'array' || (scalar.kind === 'cast' && scalar.convert !== null);
  if (!isWork || !frame.keepsInvariants || !isInvariant(scalar)) return computedOperand(frame, scalar);
  frame.keepsInvariants = false;
  const source = boxed(computedOperand(frame, scalar));
  frame.keepsInvariants = true;
  return fromValue(frame, kept(frame, source));
}

/** A JavaScript boolean that tells whether the condition has the wanted value. NULL has neither. */
function testOf(frame: Frame, scalar: Scalar, wanted: boolean): string {
  const { args } = scalar;
  if (scalar.kind === 'not') return testOf(frame, args[0], !wanted);
  if (scalar.kind === 'and' || scalar.kind === 'or') {
    const symbol = (scalar.kind === 'and') === wanted ? ' && ' : ' || ';
    return `(${inTurn(frame, args, (arg) => testOf(frame, arg, wanted)).join(symbol)})`;
  }
  if (scalar.kind === 'let') return `(${withLet(frame, scalar, (body) => testOf(frame, body, wanted)).join(', ')})`;
  const comparisons = scalar.kind === 'inList' && asComparisons(frame, scalar);
  if (comparisons) return testOf(frame, comparisons, wanted);
  const operand = operandOf(frame, scalar);
  const value = wanted ? operand.value : `!${operand.value}`;
  return operand.nulls.length === 0 ? value : `(!${isNullSource(operand)} && ${value})`;
}

/** Writes a whole expression, which must be evaluated before the next one that the frame writes begins. */
function whole<T>(frame: Frame, write: () => T): T {
  const depth = frame.temporaryDepth;
  const written = write();
  frame.temporaryDepth = depth;
  return written;
}

export function wholeOperand(frame: Frame, scalar: Scalar): Operand {
  return whole(frame, () => operandOf(frame, scalar));
}

export function valueSource(frame: Frame, scalar: Scalar): string {
  return boxed(wholeOperand(frame, scalar));
}

/** Whether all the conditions are true. */
export function conditionSource(frame: Frame, conditions: readonly Scalar[]): string {
  return conditions.map((condition) => whole(frame, () => testOf(frame, condition, true))).join(' && ') || 'true';
}
