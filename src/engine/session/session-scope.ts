import type { Notice } from '../../sql/sql-error.js';
import type { InsertedIds, ValueContext } from '../../sql/types/value-context.js';
import { Access } from '../access/access.js';
import { NO_FILES } from '../access/guarded-files.js';
import type { Catalog } from '../catalog/catalog.js';
import type { EngineServices } from '../engine-services.js';
import type { Plan } from '../execution/plan.js';
import type { PlanRequest, StatementScope } from '../execution/statement-scope.js';
import { TaskRunner } from '../execution/task-runner.js';
import type { CopyPeer } from '../files/copy-peer.js';
import { Activity } from '../monitoring/activity.js';
import { buildPlan } from '../planning/build-plan.js';
import { Settings } from '../settings/settings.js';
import { CatalogView } from '../system/pg/objects/catalog-view.js';
import type { Transaction } from '../transactions/transaction.js';
import type { ConnectOptions } from './connection.js';

/** A statement that raises more notices than this loses the rest. */
const MAX_NOTICES = 100;

/** A connection's identity and settings, as statements and front ends see them. */
export class SessionScope implements StatementScope, ValueContext {
  readonly settings: Settings;
  readonly runner = new TaskRunner();
  readonly activity: Activity;
  readonly insertedIds: InsertedIds = {};
  readonly access: Access;
  readonly database: string;
  /** Set to 0 for each request. */
  noticeCount = 0;

  constructor(
    readonly connectionId: number,
    readonly services: EngineServices,
    private readonly options: ConnectOptions,
    private readonly openTransaction: () => Transaction | null,
  ) {
    this.access = new Access(
      options.identity ?? { kind: 'server' },
      options.user ?? 'app',
      () => services.catalogs.current,
      (): Catalog => this.openTransaction()?.catalog ?? services.catalogs.current,
    );
    this.database = options.database ?? 'gridd';
    this.activity = new Activity(services.monitor, this);
    this.settings = new Settings(
      this.access,
      (name, value) => options.onSetting?.(name, value),
      (notice) => this.notice(notice),
    );
  }

  get user(): string {
    return this.access.name;
  }

  get copyPeer(): CopyPeer | undefined {
    return this.options.copyPeer;
  }

  get timeZone(): string {
    return this.settings.timeZone;
  }

  get transactionMicros(): number {
    return this.openTransaction()?.startMicros ?? Date.now() * 1000;
  }

  get currentSchema(): string {
    return this.settings.currentSchema(this.openTransaction()?.catalog ?? this.services.catalogs.current);
  }

  get objectNames(): CatalogView {
    return new CatalogView(this.openTransaction()?.catalog ?? this.services.catalogs.current, this);
  }

  setting(name: string): string {
    return this.settings.show(name, this.openTransaction());
  }

  notice(notice: Notice): void {
    if (this.settings.wants(notice) && this.noticeCount++ < MAX_NOTICES) this.options.onNotice?.(notice);
  }

  plan(request: PlanRequest): Plan {
    return buildPlan(request, this.access.isAdmin ? this.services.files : NO_FILES, this.services.cluster);
  }
}
