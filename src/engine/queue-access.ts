import type { ArchiveReader } from './archives/archive-contract.js';
import type { EngineServices } from './engine-services.js';
import type { Execution } from './execution/execution.js';
import { awaited, type Task } from './execution/task.js';
import type { ListenerHost, QueuedEvent, QueueStatus, Subscriber } from './listener-host.js';

/** The tables whose events a subscriber may be given; null for all. */
export type AllowedTables = readonly { readonly schema: string; readonly name: string }[] | null;

/** A batch as JSON, or null if none is due; or else the table, not among those allowed, that the next has events of. */
export type TakenBatch = string | null | { readonly forbiddenTable: string };

/** Listeners' queues, wherever they are delivered. The methods are those of `ListenerHost` and `BatchSource`. */
export interface QueueAccess {
  status(name: string): Task<QueueStatus>;
  firstBatch(name: string): Task<QueuedEvent[]>;
  waitForFlush(name: string, timeoutMs: number): Promise<boolean>;
  setAside(name: string): Promise<number>;
  /** If no batch is due, it waits until another call is worth making, and within the timeout. */
  take(name: string, subscriber: Subscriber, allowed: AllowedTables, timeoutMs: number): Task<TakenBatch>;
  /** Has the execution's transaction acknowledge its connection's batch. */
  acknowledge(name: string, execution: Execution): Task;
  reject(name: string, subscriberId: number, reason: string): Task;
  archiveReader(name: string): ArchiveReader;
}

/** The queues that this server delivers. */
export class LocalQueues implements QueueAccess {
  constructor(private readonly host: ListenerHost) {}

  // biome-ignore lint/correctness/useYield: a queue that is here needs no wait
  *status(name: string): Task<QueueStatus> {
    return this.host.status(name);
  }

  // biome-ignore lint/correctness/useYield: a queue that is here needs no wait
  *firstBatch(name: string): Task<QueuedEvent[]> {
    return this.host.firstBatch(name);
  }

  waitForFlush(name: string, timeoutMs: number): Promise<boolean> {
    return this.host.waitForFlush(name, timeoutMs);
  }

  setAside(name: string): Promise<number> {
    return this.host.setAside(name);
  }

  *take(name: string, subscriber: Subscriber, allowed: AllowedTables, timeoutMs: number): Task<TakenBatch> {
    for (const { schema, table } of allowed === null ? [] : this.host.firstBatch(name)) {
      if (!allowed?.some((each) => each.schema === schema && each.name === table)) return { forbiddenTable: table };
    }
    const source = this.host.batchSource(name);
    const batch = source.take(subscriber);
    if (batch === null && timeoutMs > 0) yield* awaited(source.wait(timeoutMs));
    return batch;
  }

  // biome-ignore lint/correctness/useYield: a queue that is here needs no wait
  *acknowledge(name: string, { transaction, scope }: Execution): Task {
    transaction.effects.push(this.host.batchSource(name).acknowledgement(scope.connectionId));
  }

  // biome-ignore lint/correctness/useYield: a queue that is here needs no wait
  *reject(name: string, subscriberId: number, reason: string): Task {
    this.host.batchSource(name).reject(subscriberId, reason);
  }

  archiveReader(name: string): ArchiveReader {
    return this.host.archiveReader(name);
  }
}

export function queuesOf({ cluster, listeners }: EngineServices): QueueAccess {
  return cluster?.queues ?? new LocalQueues(listeners);
}
