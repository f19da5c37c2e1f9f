import { setImmediate } from 'node:timers/promises';
import type { ListenerDefinition } from '../../engine/catalog/definitions.js';
import type { Table } from '../../engine/catalog/relation.js';
import type { Delivery } from '../../engine/cluster/shared-queues.js';
import { PAUSE, type Task } from '../../engine/execution/task.js';
import { isReroute, reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';
import { Ledger } from './ledger.js';
import { Pump } from './pump.js';
import { QueueOrder } from './queue-order.js';
import { BUCKET } from './queue-rows.js';

const IDLE_MS = 100;
/** While events wait for room, the delivery is looked at this often. */
const BACKLOG_POLL_MS = 20;
const FAULT_RETRY_MS = 1000;

/** What a tenure has once it has read its queue. */
export interface Working {
  readonly ledger: Ledger;
  readonly pump: Pump;
  readonly delivery: Delivery;
}

/** The time for which this member delivers one queue. The queue's primary is not handed over until it has ended. */
export class Tenure {
  readonly order: QueueOrder;
  /** Resolves when no batch is in hand, and the bucket is free to move. */
  readonly ended: Promise<void>;
  /** The ledger's last commit, which may outlast the tenure. */
  lastWrite: Promise<unknown> = Promise.resolve();
  working: Working | null = null;
  isEnding = false;
  private isAbrupt = false;
  private lastFault = '';
  private readonly permit = new BigInt64Array(new SharedArrayBuffer(BigInt64Array.BYTES_PER_ELEMENT));
  private readonly incarnation: number;

  constructor(
    private readonly context: MemberContext,
    readonly definition: ListenerDefinition,
    readonly table: Table,
  ) {
    this.order = QueueOrder.of(context, table);
    this.incarnation = context.membership.incarnation;
    const claimant = context.services.committer.begin();
    context.holdings.ofStore(table.store).claim(claimant, [BUCKET]);
    this.ended = this.run().finally(() => claimant.rollback());
  }

  /** Whether no other member can be delivering the queue. */
  get isRightful(): boolean {
    const { membership, holdings } = this.context;
    const isPrimary = holdings.ofStore(this.table.store).primary[BUCKET] === 1;
    return isPrimary && membership.isServing && membership.incarnation === this.incarnation;
  }

  /** How many of the events that it has read are not acknowledged. */
  get undeliveredCount(): number {
    return this.working === null ? 0 : this.working.ledger.openCount + this.working.pump.waitingEvents;
  }

  /** Lets batches begin for as long as the member's lease surely lasts, even if this thread is stalled meanwhile. */
  renewPermit(): void {
    const nowNs = process.hrtime.bigint();
    const leftMs = this.isRightful && !this.isAbrupt ? this.context.membership.leaseLeftMs : 0;
    Atomics.store(this.permit, 0, nowNs + BigInt(Math.floor(leftMs * 1e6)));
  }

  /** With `atOnce`, the batch in hand is not waited for. */
  end(atOnce: boolean): void {
    this.isEnding = true;
    this.isAbrupt ||= atOnce;
    this.renewPermit();
    this.order.moved.fire();
  }

  /**
   * Waits for the transactions with stamps up to this one, and counts their events. If it `feedsAll`, the delivery is
   * given them whether or not it has room. Returns false if they have not ended in time.
   */
  *catchUp(stamp: number, feedsAll: boolean, timeoutMs: number): Task<boolean> {
    const { order } = this;
    this.context.clock.observe(stamp);
    const hasEnded = yield* order.moved.until(() => order.horizon > stamp || this.isEnding, timeoutMs);
    for (; ; yield PAUSE) {
      if (this.working === null || this.isEnding) throw reroute(`listener "${this.definition.name}" is moving`);
      const { pump, delivery } = this.working;
      if (pump.count(order.horizon, delivery) && pump.feed(delivery, feedsAll ? stamp : 0)) return hasEnded;
    }
  }

  private async run(): Promise<void> {
    while (!this.isEnding) {
      try {
        if (this.working === null) await runTask(this.takeOver());
        else await this.pumpOnce(this.working);
      } catch (error) {
        this.report(error);
        if (!this.isEnding) await this.order.moved.next(FAULT_RETRY_MS);
      }
    }
    if (this.working === null) return;
    const { ledger, delivery } = this.working;
    if (this.isAbrupt) this.lastWrite = ledger.close();
    await delivery.end(this.isAbrupt);
    this.lastWrite = ledger.close();
  }

  private *takeOver(): Task {
    const { context, table, order } = this;
    // The last primary's transactions have lower stamps, and one of them may be an acknowledgement.
    yield* context.prepared.outlast([table.store.id], null, Number.POSITIVE_INFINITY);
    if (this.isEnding) return;
    const ledger = new Ledger(context, table, () => this.end(true));
    const pump = new Pump(context, table, ledger);
    let delivery: Delivery | undefined;
    try {
      const horizon = order.horizon;
      while (!pump.count(horizon, null) && !this.isEnding) yield PAUSE;
      this.renewPermit();
      const terms = { ledger, seenCount: pump.seenCount, permit: this.permit.buffer as SharedArrayBuffer };
      delivery = context.services.listeners.openDelivery(this.definition, terms);
      while (!pump.feed(delivery, 0) && !this.isEnding) yield PAUSE;
    } catch (error) {
      this.lastWrite = ledger.close();
      if (delivery !== undefined) yield delivery.end(true);
      throw error;
    }
    this.working = { ledger, pump, delivery };
    if (!this.isEnding) delivery.begin();
    context.changed.fire();
  }

  private async pumpOnce({ pump, delivery }: Working): Promise<void> {
    const isCounted = pump.count(this.order.horizon, delivery);
    if (pump.feed(delivery, 0) && isCounted)
      await this.order.moved.next(pump.waitingEvents > 0 ? BACKLOG_POLL_MS : IDLE_MS);
    // The commits of one turn are read together.
    await setImmediate();
  }

  private report(error: unknown): void {
    const { name } = this.definition;
    const message = isReroute(error) ? this.lastFault : this.context.explain(error).message;
    if (message !== this.lastFault)
      this.context.services.log.warn({ listener: name }, `cannot read the queue of listener "${name}": ${message}`);
    this.lastFault = message;
  }
}
