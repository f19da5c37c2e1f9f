import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { Expiry } from '../../storage/table/expiry.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { EvictionSchedule } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import { Execution, NO_BINDINGS } from '../execution/execution.js';
import type { StatementScope } from '../execution/statement-scope.js';
import { TableRules } from '../writes/table-rules.js';
import { type SweepTest, TableSweep } from './table-sweep.js';

const TICK_MS = 200;
/** Times of last use are saved this often. */
const SAVE_MS = 1000;
/** Looking for expired rows takes at most one part in this many of the server's time. */
const EXPIRY_REST_FACTOR = 20;

interface TableState {
  sweep: { readonly pass: TableSweep; readonly done: Promise<void> } | null;
  /** When the criteria were last due, or when the table was first seen. */
  criteriaMs: number;
  restUntilMs: number;
}

/** Whether one of the schedule's times lies after `sinceMs` and has come. */
function isDue({ startMs, everyMs }: EvictionSchedule, sinceMs: number, nowMs: number): boolean {
  return (
    nowMs >= startMs &&
    Math.floor((nowMs - startMs) / everyMs) > Math.max(-1, Math.floor((sinceMs - startMs) / everyMs))
  );
}

function expiryTest(expiry: Expiry): SweepTest {
  let nowMs = 0;
  const matches = (deadlineMs: number): boolean => {
    if (deadlineMs > nowMs && deadlineMs < expiry.earliestMs) expiry.earliestMs = deadlineMs;
    return deadlineMs <= nowMs;
  };
  return {
    tally: 'expiredRows',
    begin: () => {
      nowMs = Date.now();
    },
    matchesSlot: (slot) => matches(expiry.deadlineOfSlot(slot)),
    matchesRow: (row) => matches(expiry.deadlineOfRow(row)),
    skipped: () => {
      expiry.earliestMs = 0;
    },
  };
}

/** The work that the clock starts: eviction by criteria, freeing expired rows, and watching the budget. */
export class Housekeeper {
  private readonly states = new WeakMap<TableStore, TableState>();
  private readonly running = new Set<NonNullable<TableState['sweep']>>();
  private readonly timer: NodeJS.Timeout;
  private savedMs = 0;

  constructor(
    private readonly scope: StatementScope,
    private readonly onError: (error: unknown) => void,
  ) {
    this.timer = setInterval(() => {
      try {
        this.tick();
      } catch (error) {
        onError(error);
      }
    }, TICK_MS).unref();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    for (const { pass } of this.running) pass.isCancelled = true;
    await Promise.all(Array.from(this.running, ({ done }) => done));
  }

  private tick(): void {
    const { budget, catalogs, disks } = this.scope.services;
    const nowMs = Date.now();
    const savesUses = Math.abs(nowMs - this.savedMs) >= SAVE_MS;
    if (savesUses) this.savedMs = nowMs;
    budget.review();
    disks.removeDropped();
    for (const table of catalogs.current.relations.values()) {
      if (table.kind !== 'table') continue;
      const { store, definition } = table;
      if (store.overflow?.failure) store.overflow.settle();
      if (savesUses) store.uses?.save();
      if (store.expiry !== null || definition.criteria?.schedule !== undefined) this.sweepIfDue(table, nowMs);
    }
  }

  private sweepIfDue(table: Table, nowMs: number): void {
    const { store, definition } = table;
    const state = this.states.get(store) ?? { sweep: null, criteriaMs: nowMs - TICK_MS, restUntilMs: 0 };
    this.states.set(store, state);
    if (state.sweep !== null) return;
    const { expiry } = store;
    const schedule = definition.criteria?.schedule;
    expiry?.checkTable(nowMs);
    if (schedule !== undefined && isDue(schedule, state.criteriaMs, nowMs)) {
      const sinceMs = state.criteriaMs;
      state.criteriaMs = nowMs;
      this.start(table, state, this.criteriaTest(table), (isComplete) => {
        if (!isComplete) state.criteriaMs = sinceMs;
      });
    } else if (expiry !== null && nowMs >= expiry.earliestMs && nowMs >= state.restUntilMs) {
      expiry.earliestMs = Number.POSITIVE_INFINITY;
      this.start(table, state, expiryTest(expiry), (isComplete, busyMs) => {
        if (!isComplete) expiry.earliestMs = 0;
        state.restUntilMs = Date.now() + busyMs * EXPIRY_REST_FACTOR;
      });
    }
  }

  private start(
    table: Table,
    state: TableState,
    test: SweepTest,
    ended: (isComplete: boolean, busyMs: number) => void,
  ): void {
    const { committer, log } = this.scope.services;
    const pass = new TableSweep(table.store, test, committer);
    const report = (error: unknown): boolean => {
      if (error instanceof SqlError)
        log.warn({ table: table.definition.name }, `could not remove rows: ${error.message}`);
      else this.onError(error);
      return test.tally === 'destroyedRows';
    };
    const done = pass
      .run()
      .catch(report)
      .then((isComplete) => {
        ended(isComplete, pass.busyMs);
        this.running.delete(sweep);
        state.sweep = null;
      });
    const sweep = { pass, done };
    state.sweep = sweep;
    this.running.add(sweep);
  }

  /** A row for which the predicate fails stays. The first failure of each pass is logged. */
  private criteriaTest(table: Table): SweepTest {
    const { scope } = this;
    const catalog = scope.services.catalogs.current;
    let execution: Execution;
    let hasFailed = false;
    const matchesRow = (row: Row): boolean => {
      try {
        return TableRules.of(catalog, table).criteria?.evaluate(execution, row) === true;
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        if (!hasFailed)
          scope.services.log.warn({ table: table.definition.name }, `EVICTION BY CRITERIA failed: ${error.message}`);
        hasFailed = true;
        return false;
      }
    };
    return {
      tally: 'destroyedRows',
      begin: (transaction) => {
        execution = new Execution(scope, transaction, NO_BINDINGS, 0, 'nothing');
      },
      matchesSlot: (slot) => matchesRow(table.store.resident.rows.read(slot)),
      matchesRow,
    };
  }
}
