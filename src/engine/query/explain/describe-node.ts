import type { Column } from '../logical/column.js';
import type { AggregateCall, SortKey } from '../logical/logical-node.js';
import { and, compare, type Scalar } from '../logical/scalar.js';
import type { GatherPlan, JoinPlan, Plan, TablePlan } from '../plan/plan.js';
import { describeScalar, type Naming } from './describe-scalar.js';

/** A heading, and the details below it as labels and texts. An empty text is not shown. */
export type NodeText = readonly [heading: string, ...details: (readonly [label: string, text: string])[]];

const JOIN_WORDS: Readonly<Record<JoinPlan['type'], string>> = {
  inner: '',
  left: 'Left ',
  semi: 'Semi ',
  anti: 'Anti ',
};
const STEP_WORDS = { partial: 'Partial ', final: 'Final ' } as const;
const WAIT_WORDS = { wait: '', nowait: ' NOWAIT', skip: ' SKIP LOCKED' } as const;

function joinMethod(right: Plan): string {
  if (right.kind === 'filter' || right.kind === 'compute') return joinMethod(right.input);
  if (right.kind === 'hashed' && right.keys.length > 0) return 'Hash';
  return right.kind === 'table' && right.access ? 'Index' : 'Loop';
}

function tableHeading({ scan, access }: TablePlan): string {
  const { name } = scan.table.definition;
  const table = scan.alias === name ? name : `${name} ${scan.alias}`;
  if (access === undefined) return `Table Scan on ${table}`;
  if (access.isKeyLookup) return `Key Lookup on ${table}`;
  return `Index Scan${access.backward ? ' Backward' : ''} using ${access.index.name} on ${table}`;
}

function membersOf({ route }: GatherPlan): string {
  if (route === undefined) return 'all members';
  return route.isList ? 'the members that hold the keys' : 'one member';
}

function describeOrder<Key>(keys: readonly SortKey<Key>[], describe: (key: Key) => string): string {
  return keys
    .map(({ key, descending, nullsFirst }) => {
      const nulls = nullsFirst === descending ? '' : ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
      return `${describe(key)}${descending ? ' DESC' : ''}${nulls}`;
    })
    .join(', ');
}

export function describeAggregate(described: AggregateCall, naming: Naming): string {
  const { name, args, distinct, filter, orderBy } = described.shownAs ?? described;
  const text = (scalar: Scalar): string => describeScalar(scalar, naming);
  const order = orderBy.length > 0 ? ` ORDER BY ${describeOrder(orderBy, text)}` : '';
  const call = `${name}(${distinct ? 'DISTINCT ' : ''}${args.map(text).join(', ') || '*'}${order})`;
  return filter ? `${call} FILTER (WHERE ${text(filter)})` : call;
}

export function describeNode(plan: Exclude<Plan, { kind: 'compute' }>, naming: Naming): NodeText {
  const text = (scalar: Scalar | undefined): string => (scalar ? describeScalar(scalar, naming) : '');
  const all = (conditions: readonly Scalar[] = []): string => (conditions.length > 0 ? text(and(conditions)) : '');
  const names = (columns: readonly Column[] = []): string => columns.map(naming.column).join(', ');
  switch (plan.kind) {
    case 'table':
      return [
        tableHeading(plan),
        [plan.access?.isKeyLookup ? 'Key' : 'Range', all(plan.access?.conditions)],
        ['Filter', all(plan.conditions)],
      ];
    case 'values':
      return ['Values'];
    case 'archiveScan':
      return [`Archive Scan on ${plan.table.definition.name}`];
    case 'function':
      return [`Function Scan on ${plan.name}`, ['Arguments', plan.args.map(text).join(', ')]];
    case 'workTable':
      return [`Previous Round of ${plan.workTable.name}`];
    case 'spool':
      return [`Shared Rows of ${plan.table.name}`];
    case 'gather':
      return [
        `${plan.order.length > 0 ? 'Merge' : 'Gather'} from ${membersOf(plan)}`,
        [
          'Partition Key',
          (plan.route?.probes ?? []).map((probe) => (probe.kind === 'null' ? 'NULL' : text(probe.value))).join(', '),
        ],
        ['Order', describeOrder(plan.order, naming.column)],
      ];
    case 'filter':
      return ['Filter', ['Condition', all(plan.conditions)]];
    case 'join':
      return [`${joinMethod(plan.right)} ${JOIN_WORDS[plan.type]}Join`];
    case 'fullJoin':
      return [`${joinMethod(plan.right)} Full Join`];
    case 'hashed': {
      const equalities = plan.keys.map((key, at) => compare('=', key, plan.probes[at]));
      return [
        equalities.length > 0 ? 'Hash Lookup' : 'Materialize',
        ['Key', all(equalities)],
        ['Filter', all(plan.conditions)],
      ];
    }
    case 'aggregate':
      return [
        `${plan.step ? STEP_WORDS[plan.step] : ''}${plan.grouped ? 'Group' : 'Aggregate'}`,
        ['Key', names(plan.keys)],
        ['Computes', names(plan.calls.map(({ column }) => column))],
      ];
    case 'window':
      return [
        'Window',
        ['Partition', names(plan.partitionBy)],
        ['Order', describeOrder(plan.orderBy, naming.column)],
        ['Computes', plan.calls.map(({ name }) => name).join(', ')],
      ];
    case 'sort':
      return [plan.top ? 'Top-N Sort' : 'Sort', ['Order', describeOrder(plan.keys, naming.column)]];
    case 'limit':
      return ['Limit', ['Count', text(plan.limit)], ['Offset', text(plan.offset)], ['With Ties', names(plan.tieKeys)]];
    case 'distinct':
      return ['Distinct', ['Key', names(plan.keys)]];
    case 'append':
      return ['Append'];
    case 'setOperation':
      return [`${plan.operator === 'except' ? 'Except' : 'Intersect'}${plan.all ? ' All' : ''}`];
    case 'recursion':
      return [`Recursive Union${plan.distinct ? '' : ' All'}`];
    case 'lock':
      return ['Lock Rows', ['Of', plan.targets.map(({ scan, wait }) => scan.alias + WAIT_WORDS[wait]).join(', ')]];
  }
}
