import { BOOLEAN } from '../../../sql/types/sql-type.js';
import { isAlwaysNull, isInvariant } from './analysis.js';
import type { Column } from './column.js';
import { and, conjunctsOf, FALSE, NEGATED, not, or, type Scalar, withoutRelabeling } from './scalar.js';

interface Listing {
  readonly column: Column;
  readonly operand: Scalar;
  readonly items: readonly Scalar[];
}

/** The test as "column IN (constants)", if it is one. */
function listingOf(test: Scalar): Listing | undefined {
  if (test.kind !== 'inList' && (test.kind !== 'compare' || test.operator !== '=')) return undefined;
  const [operand, ...items] = test.kind === 'compare' && isInvariant(test.args[0]) ? test.args.toReversed() : test.args;
  const inner = withoutRelabeling(operand);
  return inner.kind === 'column' && items.every(isInvariant) ? { column: inner.column, operand, items } : undefined;
}

/** Gathers "a = 1 OR a = 2" into "a IN (1, 2)", which is hashed or read from an index. */
function gatherLists(alternatives: readonly Scalar[]): Scalar[] {
  const gathered: Scalar[] = [];
  const lists = new Map<Column, { readonly at: number; readonly args: Scalar[] }>();
  for (const test of alternatives) {
    const listing = listingOf(test);
    const list = listing && lists.get(listing.column);
    if (listing && list?.args[0].type.kind === listing.operand.type.kind) {
      for (const item of listing.items) list.args.push(item);
      gathered[list.at] = { kind: 'inList', type: BOOLEAN, args: list.args };
      continue;
    }
    if (listing && !list) lists.set(listing.column, { at: gathered.length, args: [listing.operand, ...listing.items] });
    gathered.push(test);
  }
  return gathered;
}

/** The two columns of "a = b". */
function equatedColumns(test: Scalar): Column[] | undefined {
  if (test.kind !== 'compare' || test.operator !== '=') return undefined;
  const [a, b] = test.args;
  return a.kind === 'column' && b.kind === 'column' ? [a.column, b.column] : undefined;
}

/** Takes "a = b" out of an OR whose every alternative has it, so that it can be a join's key. */
function factored(alternatives: readonly Scalar[]): Scalar {
  const isSame = (a: Scalar, b: Scalar): boolean => {
    const [first, second] = [equatedColumns(a), equatedColumns(b)];
    return (
      first !== undefined &&
      second !== undefined &&
      first.every((column) => second.includes(column)) &&
      second.every((column) => first.includes(column))
    );
  };
  const common = conjunctsOf(alternatives[0]).filter((test) =>
    alternatives.every((other) => conjunctsOf(other).some((part) => isSame(test, part))),
  );
  if (common.length === 0) return or(alternatives);
  const rests = alternatives.map((other) =>
    and(conjunctsOf(other).filter((part) => !common.some((test) => isSame(test, part)))),
  );
  return and([...common, or(rests)]);
}

/** The result is true when the test is, but may be false where the test is NULL. */
function normalize(test: Scalar, negated: boolean): Scalar {
  if (isAlwaysNull(test)) return FALSE;
  if (test.kind === 'not') return normalize(test.args[0], !negated);
  if (test.kind === 'compare') return negated ? { ...test, operator: NEGATED[test.operator] } : test;
  if (test.kind !== 'and' && test.kind !== 'or') return negated ? not(test) : test;
  const normalized = test.args.map((arg) => normalize(arg, negated));
  // What is the same for every row goes first, and may settle the matter before a row's part can fail.
  const operands = [...normalized.filter(isInvariant), ...normalized.filter((operand) => !isInvariant(operand))];
  if ((test.kind === 'and') !== negated) return and(operands);
  return factored(gatherLists(operands.flatMap((operand) => (operand.kind === 'or' ? operand.args : [operand]))));
}

/** The parts of a condition that must each hold, with negations moved inwards, where the planner can use them. */
export function conditionsOf(condition: Scalar): readonly Scalar[] {
  return conjunctsOf(normalize(condition, false));
}
