import { primaryKeyColumns } from '../../engine/catalog/definitions.js';
import { keyTexts } from '../../engine/catalog/key-texts.js';
import type { Table } from '../../engine/catalog/relation.js';
import type { SharedLoads } from '../../engine/cluster/cluster-host.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import { fetchRow } from '../../engine/loaders/fetch-row.js';
import { valueHasher } from '../../sql/hashing/value-hash.js';
import { TEXT } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import type { BodyOf, Handlers } from '../calls/methods.js';
import { tableById } from '../catalog/catalog-versions.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { bucketCountOf } from '../placement/placement.js';
import { route } from '../placement/route.js';
import { runTask } from '../run-task.js';
import { fixesBucket } from '../writes/partition-key.js';

/** A statement's other members ask within this time of the first, or the key is loaded again for them. */
const KEEP_MS = 2000;
const MAX_KEPT = 1024;

const hashText = valueHasher([TEXT], 0);

interface Load {
  readonly row: Promise<Row | null>;
  /** It serves the snapshots up to this stamp, which were taken before it ended. */
  throughStamp: number;
}

/**
 * Where a primary key does not decide the bucket, every member misses it at once. The one that the key hashes to
 * calls the loader for them all.
 */
export class ClusterLoads implements SharedLoads {
  readonly handlers: Handlers<'loadRow'> = { loadRow: (_, body) => runTask(this.serve(body)) };
  private readonly loads = new Map<string, Load>();

  constructor(private readonly context: MemberContext) {}

  isMissedEverywhere(table: Table): boolean {
    return !fixesBucket(table, primaryKeyColumns(table.definition));
  }

  async fetch(table: Table, key: Row, stamp: number): Promise<Row | null> {
    const { membership, peers, versions } = this.context;
    const bucket = (hashText([nameOf(table, key)]) >>> 0) % bucketCountOf(table.definition);
    const [member] = route(this.context, table, [bucket]).keys();
    if (member === membership.number) return this.load(table, key, stamp);
    return peers.ask(member, 'loadRow', { catalogVersion: versions.current, table: table.store.id, key, stamp });
  }

  private *serve({ catalogVersion, table: id, key, stamp }: BodyOf<'loadRow'>): Task<Row | null> {
    const { versions, services } = this.context;
    yield* versions.reach(catalogVersion);
    const table = tableById(services.catalogs.current, id);
    if (table?.definition.loader === undefined) throw reroute('a table was altered');
    return yield* awaited(this.load(table, key, stamp));
  }

  private load(table: Table, key: Row, stamp: number): Promise<Row | null> {
    const { services, clock } = this.context;
    const name = nameOf(table, key);
    const known = this.loads.get(name);
    if (known !== undefined && stamp <= known.throughStamp) return known.row;
    const forget = (): void => {
      if (this.loads.get(name) === load) this.loads.delete(name);
    };
    const row = fetchRow(services, services.catalogs.current, table, key).finally(() => {
      load.throughStamp = clock.tick() - 1;
      if (this.loads.size > MAX_KEPT) forget();
      else setTimeout(forget, KEEP_MS).unref();
    });
    const load: Load = { row, throughStamp: Number.POSITIVE_INFINITY };
    this.loads.set(name, load);
    return row;
  }
}

function nameOf({ definition }: Table, key: Row): string {
  return `${definition.loader?.id}/${keyTexts(definition.columns, primaryKeyColumns(definition)).ofKey(key)}`;
}
