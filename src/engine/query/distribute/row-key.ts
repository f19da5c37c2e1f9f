// What is known, of each row of a plan, about the key that decides its bucket.
import type { SqlType, TypeKind } from '../../../sql/types/sql-type.js';
import { scalarTraitsOf, usesAny } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import type { Assignment } from '../logical/logical-node.js';
import { type Scalar, withoutRelabeling } from '../logical/scalar.js';
import type { Probe, Route } from '../plan/plan.js';
import { restrictionsOf } from '../plan/restrictions.js';

export interface KeyPart {
  readonly type: SqlType;
  /** The plan's columns that hold it. */
  readonly columns: readonly Column[];
  /** Recognises the partitioning expression, where that is the part. */
  readonly isExpression?: (scalar: Scalar) => boolean;
  /** Values from outside the plan that it equals, or is among. */
  readonly probes: readonly Probe[];
}

/** A replicated table's has no parts, since all its rows are in one bucket. */
export interface RowKey {
  /** Rows whose keys have the same rule and equal parts are on the same member. */
  readonly rule: string;
  readonly parts: readonly KeyPart[];
  readonly bucketOf: Route['bucketOf'];
  readonly bucketRule?: Route['rule'];
  /** Its columns may be NULL instead, as those of an outer join are. */
  readonly isOptional: boolean;
}

const FAMILIES: Partial<Record<TypeKind, TypeKind>> = {
  smallint: 'bigint',
  integer: 'bigint',
  varchar: 'text',
  clob: 'text',
};

/** Whether values of the two types are equal, and hash alike, in the same cases. */
function isAlike({ kind: a }: SqlType, { kind: b }: SqlType): boolean {
  return (FAMILIES[a] ?? a) === (FAMILIES[b] ?? b);
}

/** The expression under casts that leave it a value of the part's kind. */
function bare(part: KeyPart, scalar: Scalar): Scalar | undefined {
  const inner = withoutRelabeling(scalar);
  return isAlike(scalar.type, part.type) && isAlike(inner.type, part.type) ? inner : undefined;
}

function columnOf(part: KeyPart, scalar: Scalar): Column | undefined {
  const inner = bare(part, scalar);
  return inner?.kind === 'column' ? inner.column : undefined;
}

function isPart(part: KeyPart, scalar: Scalar): boolean {
  const inner = bare(part, scalar);
  if (inner === undefined) return false;
  return inner.kind === 'column' ? part.columns.includes(inner.column) : part.isExpression?.(inner) === true;
}

function isSameValue(a: Scalar | undefined, b: Scalar | undefined): boolean {
  if (a?.kind === 'column') return b?.kind === 'column' && a.column === b.column;
  if (a?.kind === 'parameter') return b?.kind === 'parameter' && a.index === b.index;
  return a?.kind === 'outerRow' && b?.kind === 'outerRow' && a.row === b.row && a.index === b.index;
}

function valuesOf({ probes }: KeyPart): Scalar[] {
  return probes.flatMap((probe) => (probe.kind === 'value' ? [probe.value] : []));
}

function mapParts(keys: readonly RowKey[], change: (part: KeyPart) => KeyPart): RowKey[] {
  return keys.map((key) => ({ ...key, parts: key.parts.map(change) }));
}

function expressionProbes(part: KeyPart, condition: Scalar, own: ReadonlySet<Column>): Probe[] {
  const isEquality = (condition.kind === 'compare' || condition.kind === 'anyElement') && condition.operator === '=';
  if (part.isExpression === undefined || !(isEquality || condition.kind === 'inList')) return [];
  const isMirrored = condition.kind === 'compare' && !usesAny(condition.args[0], own);
  const [side, ...others] = isMirrored ? condition.args.toReversed() : condition.args;
  if (scalarTraitsOf(condition).volatile || others.some((other) => usesAny(other, own)) || !isPart(part, side))
    return [];
  if (condition.kind !== 'inList') return [{ kind: condition.kind === 'compare' ? 'value' : 'list', value: others[0] }];
  return [{ kind: 'list', value: { kind: 'array', type: { kind: 'array', element: side.type }, args: others } }];
}

/** The keys of rows that have passed the conditions. `own` holds the plan's columns. */
export function afterConditions(
  keys: readonly RowKey[],
  conditions: readonly Scalar[],
  own: ReadonlySet<Column>,
): RowKey[] {
  const restrictions = conditions.flatMap((condition) => restrictionsOf(condition, own));
  return mapParts(keys, (part) => {
    const columns = [...part.columns];
    for (const condition of conditions) {
      if (condition.kind !== 'compare' || condition.operator !== '=') continue;
      for (const [side, other] of [condition.args, condition.args.toReversed()]) {
        const column = columnOf(part, other);
        if (column && own.has(column) && isPart({ ...part, columns }, side)) columns.push(column);
      }
    }
    const probes = [
      ...part.probes,
      ...restrictions.flatMap((found) =>
        found.kind === 'equal' && columns.includes(found.column) ? [found.probe] : [],
      ),
      ...conditions.flatMap((condition) => expressionProbes(part, condition, own)),
    ];
    return { ...part, columns, probes };
  });
}

export function afterAssignments(keys: readonly RowKey[], assignments: readonly Assignment[]): RowKey[] {
  return mapParts(keys, (part) => {
    const copies = assignments.filter(({ value }) => isPart(part, value)).map(({ column }) => column);
    return { ...part, columns: [...part.columns, ...copies] };
  });
}

/** The keys of a join's right side, as those of the join. `left` holds the columns that are no longer from outside. */
export function joinedTo(keys: readonly RowKey[], left: ReadonlySet<Column>): RowKey[] {
  return mapParts(keys, (part) => {
    const equal = valuesOf(part).flatMap((value) => columnOf(part, value) ?? []);
    return {
      ...part,
      columns: [...part.columns, ...equal.filter((column) => left.has(column))],
      probes: part.probes.filter((probe) => probe.kind === 'null' || !usesAny(probe.value, left)),
    };
  });
}

export function asOptional(keys: readonly RowKey[]): RowKey[] {
  return mapParts(keys, ({ type, columns }) => ({ type, columns, probes: [] })).map((key) => ({
    ...key,
    isOptional: true,
  }));
}

function isFixed({ probes }: KeyPart): boolean {
  return probes.some(({ kind }) => kind !== 'list');
}

/** Whether rows that agree in the columns are in one bucket. With no columns, whether all the rows are. */
export function isDecidedBy(keys: readonly RowKey[], columns: readonly Column[]): boolean {
  return keys.some(
    ({ parts, isOptional }) =>
      !isOptional && parts.every((part) => isFixed(part) || part.columns.some((column) => columns.includes(column))),
  );
}

/** The keys that name one bucket by values from outside, with nothing that a later condition could add to. */
export function fixedKeys(keys: readonly RowKey[]): RowKey[] {
  return mapParts(
    keys.filter((key) => isDecidedBy([key], [])),
    ({ type, probes }) => ({ type, columns: [], probes: probes.filter(({ kind }) => kind !== 'list') }),
  );
}

/** Whether a plan with the keys `inner`, run for a row with the keys `outer`, needs only rows of that row's bucket. */
export function isColocated(outer: readonly RowKey[], inner: readonly RowKey[]): boolean {
  const matches = (ours: KeyPart, theirs: KeyPart): boolean =>
    valuesOf(theirs).some(
      (value) =>
        isPart(ours, value) || valuesOf(ours).some((other) => isSameValue(bare(ours, value), bare(ours, other))),
    );
  return inner.some(
    ({ rule, parts, isOptional }) =>
      !isOptional && outer.some((key) => key.rule === rule && parts.every((part, at) => matches(key.parts[at], part))),
  );
}

/** Whether evaluating it ahead of the plan can raise only an error that is plainly the statement's own. */
function isPlainValue(scalar: Scalar): boolean {
  if (scalar.kind === 'cast' || scalar.kind === 'array') return scalar.args.every(isPlainValue);
  return scalar.kind !== 'call' && scalar.kind !== 'subquery' && scalar.args.length === 0;
}

function rank(isList: boolean, mayFail: boolean): number {
  return 2 * Number(isList) + Number(mayFail);
}

/** The best way to find the buckets of all the rows, if there is one. */
export function routeOf(keys: readonly RowKey[]): Route | undefined {
  const mayFail = (probe: Probe): boolean => probe.kind !== 'null' && !isPlainValue(probe.value);
  const rankOf = (probe: Probe): number => rank(probe.kind === 'list', mayFail(probe));
  return keys
    .filter(({ parts, isOptional }) => !isOptional && parts.every(({ probes }) => probes.length > 0))
    .map(({ parts, bucketOf, bucketRule: rule }): Route => {
      const probes = parts.map((part) => part.probes.toSorted((a, b) => rankOf(a) - rankOf(b))[0]);
      return {
        probes,
        bucketOf,
        rule,
        isList: probes.some(({ kind }) => kind === 'list'),
        mayFail: probes.some(mayFail),
      };
    })
    .sort((a, b) => rank(a.isList, a.mayFail) - rank(b.isList, b.mayFail))[0];
}
