import { notSupported, SqlError } from '../../../sql/sql-error.js';
import type { ColumnReference } from '../../../sql/syntax/tree/expression.js';
import type { SelectItem, Star } from '../../../sql/syntax/tree/query.js';
import { canonicalSchema } from '../../catalog/catalog.js';
import { scalarTraitsOf, usesAny } from '../logical/analysis.js';
import { reference, type Scalar } from '../logical/scalar.js';
import type { NamedValue, Range, RangeColumn, Scope } from './scope.js';

interface Found {
  readonly range: Range;
  readonly column: RangeColumn;
}

function findRange(start: Scope, { schema, table, position }: ColumnReference | Star): Range | undefined {
  for (let scope: Scope | undefined = start; scope; scope = scope.parent) {
    const ranges = scope.ranges.filter(
      (range) => range.alias === table && (schema === undefined || range.schema === canonicalSchema(schema)),
    );
    if (ranges.length > 1) throw new SqlError('42P09', `table reference "${table}" is ambiguous`, { position });
    if (ranges.length === 1) return ranges[0];
  }
  return undefined;
}

function requireRange(scope: Scope, name: ColumnReference | Star): Range {
  const range = findRange(scope, name);
  if (range) return range;
  const { table, position } = name;
  const renamed = scope.ranges.find(({ node }) => node?.kind === 'scan' && node.table.definition.name === table);
  if (renamed === undefined)
    throw new SqlError('42P01', `missing FROM-clause entry for table "${table}"`, { position });
  throw new SqlError('42P01', `invalid reference to FROM-clause entry for table "${table}"`, {
    position,
    hint: `Use its alias, "${renamed.alias}".`,
  });
}

function columnsNamed(ranges: readonly Range[], name: string): Found[] {
  const found: Found[] = [];
  for (const range of ranges)
    for (const column of range.columns) if (column.name === name) found.push({ range, column });
  return found;
}

function unqualifiedRanges({ ranges }: Scope): Range[] {
  return ranges.filter(({ qualifiedOnly }) => !qualifiedOnly);
}

/** All that the name could mean, in the innermost scope where it means anything. */
function candidates(start: Scope, name: ColumnReference): Found[] {
  if (name.table !== undefined) return columnsNamed([requireRange(start, name)], name.name);
  for (let scope: Scope | undefined = start; scope; scope = scope.parent) {
    const found = columnsNamed(unqualifiedRanges(scope), name.name);
    if (found.length > 0) return found;
  }
  return [];
}

export function isInputColumn(scope: Scope, name: string): boolean {
  return columnsNamed(unqualifiedRanges(scope), name).length > 0;
}

export function useColumn({ value, dependency }: RangeColumn, position: number): Scalar {
  dependency?.columns.add(dependency.name);
  return value.kind === 'column' ? reference(value.column, position) : value;
}

/** The most qualified name that means this column and no other, if there is one. */
function spell(scope: Scope, column: RangeColumn, position: number): ColumnReference | undefined {
  const bare: ColumnReference = { kind: 'column', name: column.name, position };
  const names = [bare];
  for (let outer: Scope | undefined = scope; outer; outer = outer.parent) {
    const range = outer.ranges.find(({ alias, columns }) => alias !== undefined && columns.includes(column));
    if (range === undefined) continue;
    const isShared = outer.ranges.some((other) => other !== range && other.alias === range.alias);
    names.unshift({ ...bare, table: range.alias, ...(isShared && { schema: range.schema }) });
  }
  return names.find((name) => {
    const found = candidates(scope, name);
    return found.length === 1 && found[0].column === column;
  });
}

export function resolveColumn(name: ColumnReference, scope: Scope): Scalar {
  const { position, table } = name;
  const found = candidates(scope, name);
  if (found.length > 1) throw new SqlError('42702', `column reference "${name.name}" is ambiguous`, { position });
  if (found.length === 0) {
    // USER is not reserved here, so it means the current user only where no column has that name.
    if (table === undefined && name.name === 'user') {
      return scope.binder.expression({ kind: 'call', name: 'current_user', args: [], position }, scope);
    }
    if (table === undefined && scope.ranges.some(({ alias }) => alias === name.name)) {
      throw notSupported(`using the whole row "${name.name}" as a value`, { position });
    }
    const shown = table === undefined ? `"${name.name}"` : `${table}.${name.name}`;
    throw new SqlError('42703', `column ${shown} does not exist`, { position });
  }
  if (table === undefined) scope.respellings?.change(name, spell(scope, found[0].column, position) ?? {});
  return useColumn(found[0].column, position);
}

export function expandStar(star: Star, scope: Scope): NamedValue[] {
  const { position } = star;
  if (star.table === undefined && scope.ranges.length === 0) {
    throw new SqlError('42601', 'SELECT * with no tables specified is not valid', { position });
  }
  const ranges = star.table === undefined ? unqualifiedRanges(scope) : [requireRange(scope, star)];
  const columns = ranges.flatMap((range) => range.columns);
  if (scope.respellings) {
    const items = columns.flatMap((column): SelectItem[] => {
      const expression = spell(scope, column, position);
      return expression ? [{ kind: 'item', expression, position }] : [];
    });
    // A subquery with two columns of one name can only be read with a star.
    if (items.length === columns.length) scope.respellings.spellOut(star, items);
  }
  return columns.map((column) => ({ name: column.name, value: useColumn(column, position) }));
}

/** For a count or an offset, which may depend on an outer query's row but not on this one's. */
export function requireNoInputColumns(scalar: Scalar, what: string, position: number, { ranges }: Scope): void {
  const { free } = scalarTraitsOf(scalar);
  if (free.size > 0 && ranges.some(({ columns }) => columns.some(({ value }) => usesAny(value, free)))) {
    throw new SqlError('42P10', `argument of ${what} must not contain variables`, { position });
  }
}
