import type { Table } from '../../engine/catalog/relation.js';
import type { Execution } from '../../engine/execution/execution.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import { rowBytes } from '../../engine/memory/row-bytes.js';
import { factsOf } from '../calls/remote-scope.js';
import { forClient, isReroute } from '../cluster-errors.js';
import { LinkLost } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { bucketCountOf } from '../placement/placement.js';
import { route } from '../placement/route.js';
import type { SharedPoint } from '../reads/shared-point.js';
import { type Settled, settle } from '../settled.js';
import type { BranchHandle } from '../transactions/branch-handle.js';
import type { Coordinator } from '../transactions/coordinator.js';
import { holdsAnything, type OperationResult, type RowOperation } from './row-operations.js';
import { runOperations } from './run-operations.js';

const MAX_MESSAGE_BYTES = 8 * 1024 * 1024;

export interface BucketOperation {
  readonly bucket: number;
  readonly operation: RowOperation;
}

interface Errand {
  readonly operations: readonly RowOperation[];
  take(results: readonly OperationResult[]): void;
}

function sizeOf(operation: RowOperation): number {
  if (operation.kind === 'edit') return rowBytes(operation.before) + rowBytes(operation.after ?? []);
  return operation.kind === 'reserve'
    ? operation.name.length
    : rowBytes(operation.kind === 'insert' ? operation.row : operation.key);
}

/** Takes one statement's operations on one table to the primaries, all members at once, and follows buckets that move. */
export class OperationSender {
  constructor(
    private readonly context: MemberContext,
    private readonly execution: Execution,
    private readonly table: Table,
  ) {}

  /** Those of one bucket run in order. */
  *send(operations: readonly BucketOperation[]): Task<OperationResult[]> {
    const results = new Array<OperationResult>(operations.length);
    for (let start = 0, end = 0; start < operations.length; start = end) {
      const buckets = new Set<number>();
      for (let sizeBytes = 0; end < operations.length && sizeBytes < MAX_MESSAGE_BYTES; end++) {
        buckets.add(operations[end].bucket);
        sizeBytes += sizeOf(operations[end].operation);
      }
      yield* this.exchange(buckets, (own) => {
        const places: number[] = [];
        const wanted = new Set(own);
        for (let at = start; at < end; at++) if (wanted.has(operations[at].bucket)) places.push(at);
        return {
          operations: places.map((at) => operations[at].operation),
          take: (answers) => {
            for (const [index, at] of places.entries()) results[at] = answers[index];
          },
        };
      });
    }
    return results;
  }

  /** Runs each operation on every primary of the table, and gives the results of each. */
  *sendToAll(operations: readonly RowOperation[]): Task<OperationResult[][]> {
    const results = operations.map((): OperationResult[] => []);
    if (operations.length === 0) return results;
    const take: Errand['take'] = (answers) => answers.forEach((answer, at) => void results[at].push(answer));
    yield* this.exchange(new Array(bucketCountOf(this.table.definition)).keys(), () => ({ operations, take }));
    return results;
  }

  private *exchange(buckets: Iterable<number>, errandFor: (buckets: readonly number[]) => Errand): Task {
    const { context, execution } = this;
    const { scope, transaction } = execution;
    yield* context.membership.serving();
    const coordinator = context.transactions.coordinate(context, transaction);
    coordinator.session = factsOf(scope, transaction);
    coordinator.scope = scope;
    if (transaction.catalog !== null) yield* scope.services.cluster?.catalog.publish(execution) ?? [];
    let deadlineMs = 0;
    for (let left = [...buckets]; ; yield context.changed.next()) {
      const failure = yield* this.round(coordinator, left, errandFor);
      if (failure === null) return;
      deadlineMs ||= performance.now() + context.patienceMs;
      if (performance.now() > deadlineMs) throw forClient(failure.error);
      left = failure.buckets;
      yield* context.membership.serving();
    }
  }

  /** Returns the buckets whose operations did not run, if there are any, with the reason. */
  private *round(
    coordinator: Coordinator,
    buckets: number[],
    errandFor: (buckets: readonly number[]) => Errand,
  ): Task<{ readonly buckets: number[]; readonly error: Error } | null> {
    const { context, execution, table } = this;
    const { command } = execution.snapshot;
    const point = execution.transaction.sharedPoint as SharedPoint | null;
    const left: number[] = [];
    let reason: Error | null = null;
    const putOff = (error: unknown, own: readonly number[]): void => {
      if (!isReroute(error)) throw error;
      reason = error;
      left.push(...own);
    };
    let routes = new Map<number, number[]>();
    try {
      routes = route(context, table, buckets);
    } catch (error) {
      putOff(error, buckets);
    }
    const asked: { own: number[]; errand: Errand; reply: Promise<Settled<OperationResult[]>>; wasNeeded: boolean }[] =
      [];
    for (const [member, own] of routes) {
      if (member === context.membership.number) continue;
      let branch: BranchHandle;
      try {
        branch = yield* coordinator.branchOn(member);
      } catch (error) {
        putOff(error, own);
        continue;
      }
      const errand = errandFor(own);
      const { operations } = errand;
      const request = {
        table: table.store.id,
        buckets: own,
        command,
        snapshot: point?.on(branch.link) ?? null,
        operations,
      };
      asked.push({
        own,
        errand,
        wasNeeded: branch.isNeeded,
        reply: settle(branch.step('operate', request, operations.some(holdsAnything))),
      });
    }
    const here = routes.get(context.membership.number);
    if (here !== undefined) {
      const { operations, take } = errandFor(here);
      try {
        take(
          yield* runOperations(
            context,
            execution,
            table,
            { buckets: here, command, operations },
            point && { pin: point.local, stamp: point.stamp },
          ),
        );
      } catch (error) {
        putOff(error, here);
      }
    }
    for (const { own, errand, reply, wasNeeded } of asked) {
      const settled = yield* awaited(reply);
      if ('value' in settled) errand.take(settled.value);
      // Earlier work went with the link, so at least the whole statement must be done again.
      else if (wasNeeded && settled.error instanceof LinkLost) throw settled.error;
      else putOff(settled.error, own);
    }
    return reason === null ? null : { buckets: left, error: reason };
  }
}
