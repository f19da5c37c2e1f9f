import type { ClusterView } from '../../engine/session/cluster-view.js';
import type { Connection } from '../../engine/session/connection.js';
import { MAP, NO_REQUEST, SETTINGS, TRANSACTION, type TransactionStatus } from '../../protocol/replies.js';
import { VALUE_WEIGHT, weigh } from '../../protocol/value-weight.js';
import { memberMap } from './cluster-replies.js';
import type { ReplyWriter } from './reply-writer.js';

/** Tells a client what has changed in the state of its connection since it was last told. */
export class StateReporter {
  private status: TransactionStatus = 'idle';
  /** What the last MAP was sent for. The catalog is held weakly, since it keeps dropped tables alive. */
  private mapVersion = -1;
  private readonly catalogs = new WeakSet<object>();

  /** `settings` are those that the client knows of already. It is null if the client wants no reports of them. */
  constructor(
    private readonly writer: ReplyWriter,
    private settings: ReadonlyMap<string, string> | null,
    private readonly reportsMap: boolean,
  ) {}

  report(connection: Connection): void {
    if (this.reportsMap) this.reportMap(connection.cluster as ClusterView);
    const status = connection.transactionStatus;
    if (status !== this.status) {
      this.status = status;
      this.writer.write([TRANSACTION, NO_REQUEST, status]);
    }
    // Inside a transaction, a setting may yet be rolled back.
    if (this.settings === null || status !== 'idle') return;
    const settings = connection.changedSettings();
    if (settings === this.settings) return;
    if (settings.size + this.settings.size > 0)
      this.writer.write([SETTINGS, NO_REQUEST, [...settings]], weigh(settings));
    this.settings = settings;
  }

  private reportMap(cluster: ClusterView): void {
    if (cluster.host.mapVersion === this.mapVersion && this.catalogs.has(cluster.catalog)) return;
    const map = memberMap(cluster);
    this.mapVersion = map.version;
    this.catalogs.add(cluster.catalog);
    this.writer.write([MAP, NO_REQUEST, map], map.members.length * 4 * VALUE_WEIGHT);
  }
}
