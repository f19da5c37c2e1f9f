import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type { LockingClause } from '../../../../sql/syntax/tree/query.js';
import { BOOLEAN } from '../../../../sql/types/sql-type.js';
import { traitsOf } from '../../logical/analysis.js';
import { computed, filtered, type LockNode, type LogicalNode, type ScanNode } from '../../logical/logical-node.js';
import { and, not, or, reference, type Scalar } from '../../logical/scalar.js';
import { isInputColumn } from '../names.js';
import type { Scope } from '../scope.js';

type Wait = LockNode<LogicalNode>['targets'][number]['wait'];

const WAITS: Readonly<Record<LockingClause['wait'], Wait>> = { wait: 'wait', noWait: 'nowait', skipLocked: 'skip' };
/** Where two clauses name a table, the later of these wins. */
const WAIT_PRECEDENCE: readonly Wait[] = ['wait', 'skip', 'nowait'];

export function lockingNotAllowed(what: string, { strength, position }: LockingClause): SqlError {
  return notSupported(`FOR ${strength.toUpperCase()} with ${what}`, { position });
}

/** The scans under the node whose rows the clause locks. `named` holds the nodes after OF, and is null inside one. */
function lockedScans(node: LogicalNode, named: readonly LogicalNode[] | null, clause: LockingClause): ScanNode[] {
  const wanted = named?.includes(node) ? null : named;
  switch (node.kind) {
    case 'scan':
      return wanted === null ? [node] : [];
    case 'join': {
      const [left, right] = [node.left, node.right].map((side) => lockedScans(side, wanted, clause));
      if ((node.type !== 'inner' && right.length > 0) || (node.type === 'full' && left.length > 0)) {
        throw lockingNotAllowed('the nullable side of an outer join', clause);
      }
      return [...left, ...right];
    }
    case 'filter':
    case 'compute':
    case 'sort':
    case 'limit':
    case 'lock':
      return lockedScans(node.input, wanted, clause);
    case 'archiveScan':
      if (wanted === null) throw lockingNotAllowed('the hint queryHDFS', clause);
      return [];
    case 'values':
    case 'function':
    case 'workTable':
    case 'commonTable':
      return [];
    default:
      if (wanted === null) throw lockingNotAllowed('a subquery that groups or combines rows', clause);
      return [];
  }
}

/** The FROM items after OF, or null for all. Derby names columns there, which also means all. */
function namedNodes({ of }: LockingClause, scope: Scope): LogicalNode[] | null {
  const nodes: LogicalNode[] = [];
  for (const { name, position } of of) {
    const node = scope.ranges.find(({ alias }) => alias === name)?.node;
    if (node) nodes.push(node);
    else if (isInputColumn(scope, name)) return null;
    else throw new SqlError('42P01', `relation "${name}" in FOR UPDATE clause not found in FROM clause`, { position });
  }
  return nodes.length > 0 ? nodes : null;
}

/** Repeats on top of `locked` the conditions and computations of `node`, for rows that changed while they were waited for. */
function rechecked(locked: LogicalNode, node: LogicalNode, changed: Scalar, scans: readonly ScanNode[]): LogicalNode {
  const { defined } = traitsOf(node);
  if (!scans.some(({ rowRef }) => defined.has(rowRef))) return locked;
  const recheck = (input: LogicalNode, conditions: readonly Scalar[]): LogicalNode =>
    conditions.length === 0 ? input : filtered(input, [or([not(changed), and(conditions)])]);
  if (node.kind === 'join') {
    const sides = rechecked(rechecked(locked, node.left, changed, scans), node.right, changed, scans);
    return node.type === 'inner' ? recheck(sides, node.conditions) : sides;
  }
  const below = 'input' in node ? rechecked(locked, node.input, changed, scans) : locked;
  if (node.kind === 'compute') return computed(below, node.assignments);
  return node.kind === 'filter' ? recheck(below, node.conditions) : below;
}

/** `source` is the query's FROM and WHERE, and `input` is that with its sort. */
export function withLocks(
  input: LogicalNode,
  source: LogicalNode,
  clauses: readonly LockingClause[],
  scope: Scope,
): LogicalNode {
  const { facts } = scope.binder;
  const waits = new Map<ScanNode, Wait>();
  for (const clause of clauses) {
    const wait = WAITS[clause.wait];
    for (const scan of lockedScans(source, namedNodes(clause, scope), clause)) {
      if (WAIT_PRECEDENCE.indexOf(wait) >= WAIT_PRECEDENCE.indexOf(waits.get(scan) ?? wait)) waits.set(scan, wait);
      facts.lockedTables.add(scan.table);
    }
  }
  if (waits.size === 0) return input;
  if (clauses.some(({ strength }) => strength === 'share') && facts.notices.length === 0) {
    facts.notices.push({
      severity: 'NOTICE',
      code: '00000',
      message: 'FOR SHARE takes the same exclusive lock as FOR UPDATE',
    });
  }
  const changed = { name: 'row_changed', type: BOOLEAN };
  const targets = [...waits].map(([scan, wait]) => ({ scan, wait }));
  return rechecked({ kind: 'lock', input, targets, changed }, source, reference(changed), [...waits.keys()]);
}
