import type { Table } from '../../engine/catalog/relation.js';
import type { Task } from '../../engine/execution/task.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { isFilled } from '../placement/placement.js';
import { runTask } from '../run-task.js';
import { settle } from '../settled.js';
import { BUCKET } from './queue-rows.js';
import { Tenure, type Working } from './tenure.js';

/** How long a request waits for this member to take up a queue, before its sender looks for the primary again. */
const TAKE_OVER_MS = 1000;
const PERMIT_MS = 100;
const IDLE_MS = 5000;

/** Keeps this member delivering the queues whose primary it is, and no others. */
export class Tenures {
  /** By listener id. */
  private readonly tenures = new Map<number, Tenure>();
  private readonly lastWrites = new Set<Promise<unknown>>();
  private phase: 'new' | 'open' | 'closed' = 'new';

  constructor(private readonly context: MemberContext) {}

  start(): void {
    this.phase = 'open';
    void this.watch();
  }

  /** Throws a reroute unless this member delivers the queue. One that is handing it over does only if `mayBeEnding`. */
  *working(listener: number, mayBeEnding = false): Task<Working & { readonly tenure: Tenure }> {
    const isReady = (): boolean => {
      const tenure = this.tenures.get(listener);
      return tenure?.working != null && tenure.isRightful && (mayBeEnding || !tenure.isEnding);
    };
    if (!(yield* this.context.changed.until(isReady, TAKE_OVER_MS))) throw reroute("a listener's queue is moving");
    const tenure = this.tenures.get(listener) as Tenure;
    return { ...(tenure.working as Working), tenure };
  }

  /** For a member that is stopping. What no other member has taken over gets this long to be delivered. */
  async stop(drainTimeoutMs: number): Promise<void> {
    const { services, clock } = this.context;
    const deadlineMs = performance.now() + drainTimeoutMs;
    for (const tenure of [...this.tenures.values()]) {
      const { started, moduleName } = tenure.definition;
      if (moduleName === null || !(services.catalogs.current.listeners.get(tenure.definition.name)?.started ?? started))
        continue;
      await settle((async () => runTask(tenure.catchUp(clock.last, true, deadlineMs - performance.now())))());
    }
    await services.listeners.drain(deadlineMs - performance.now());
    this.phase = 'closed';
    this.context.changed.fire();
    for (const tenure of this.tenures.values()) tenure.end(false);
    await Promise.all(Array.from(this.tenures.values(), ({ ended }) => ended));
  }

  /** After `stop`, resolves once no commit of theirs is under way. */
  settled(): Promise<unknown> {
    return Promise.all(this.lastWrites);
  }

  private async watch(): Promise<void> {
    while (this.phase === 'open' || this.tenures.size > 0) {
      this.review();
      // Only permits run out by the clock.
      await this.context.changed.next(this.tenures.size > 0 ? PERMIT_MS : IDLE_MS);
    }
  }

  private review(): void {
    const catalog = this.context.services.catalogs.current;
    for (const tenure of this.tenures.values()) {
      tenure.renewPermit();
      if (catalog.queueTable(tenure.definition)?.store !== tenure.table.store) tenure.end(false);
      else if (!tenure.isRightful) tenure.end(true);
      else if (!this.isToStay(tenure.table)) tenure.end(false);
    }
    for (const definition of this.phase === 'open' ? catalog.listeners.values() : []) {
      const table = catalog.queueTable(definition);
      if (this.tenures.has(definition.id) || table === undefined || !this.isToStay(table)) continue;
      const tenure = new Tenure(this.context, definition, table);
      this.tenures.set(definition.id, tenure);
      void tenure.ended.then(() => this.forget(tenure));
    }
  }

  private forget(tenure: Tenure): void {
    const { definition, lastWrite } = tenure;
    this.reportLoss(tenure);
    this.tenures.delete(definition.id);
    this.lastWrites.add(lastWrite);
    void lastWrite.then(() => this.lastWrites.delete(lastWrite));
    this.context.changed.fire();
  }

  /** For a tenure that has ended: logs the events that no other member will deliver. */
  private reportLoss({ definition: { id, name, persistence }, table, undeliveredCount: lostEvents }: Tenure): void {
    const { services, holdings, membership, view } = this.context;
    const isDropped = services.catalogs.current.listeners.get(name)?.id !== id;
    if (lostEvents === 0 || !(isDropped || (this.phase === 'closed' && persistence === undefined))) return;
    const copies = isDropped ? [] : (holdings.placementOf(table.store)?.buckets[BUCKET].copies ?? []);
    const hasSpare = copies.some((member) => member !== membership.number && view.live.has(member));
    if (hasSpare && !view.isStopping) return;
    const events = `${lostEvents} undelivered events`;
    const fate = hasSpare ? `leaves ${events}, which are lost when its spare copy stops` : `discarded ${events}`;
    services.log.warn({ listener: name, lostEvents }, `listener "${name}" ${fate}`);
  }

  /** Whether the queue's primary is here, and no other member is ready to take it. */
  private isToStay({ store }: Table): boolean {
    const { holdings, membership } = this.context;
    const holding = holdings.ofStore(store);
    const bucket = holdings.placementOf(store)?.buckets[BUCKET];
    if (bucket === undefined || !membership.isServing || holding.primary[BUCKET] !== 1) return false;
    const [wanted = membership.number] = bucket.wanted;
    return !holding.frozen.has(BUCKET) && (wanted === membership.number || !isFilled(bucket));
  }
}
