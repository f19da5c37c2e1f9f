import pg from 'pg';
import type { ListenerContext } from '../../async-event-listener.js';
import type { BuiltInListener, DescribedEvent } from '../../built-in-listener.js';
import type { EventShape } from '../../queue/event-shape.js';
import { AppliedEvents } from './applied-events.js';
import { ChangeStatements } from './change-statements.js';
import { connectDatabase } from './connect-database.js';
import { type DatabaseParams, parseDatabaseParams } from './database-params.js';
import { findCounterpart } from './target-table.js';

const OPTION_NAMES = ['schema'];

/** A row if ON CONFLICT can use the columns `$2` of the table `$1`. */
const UNIQUE_KEY_QUERY = `
  SELECT 1 FROM pg_index,
    LATERAL (SELECT array_agg(attname::text) AS names FROM pg_attribute
             WHERE attrelid = indrelid AND attnum = ANY (indkey)) AS indexed
  WHERE indrelid = $1::text::regclass AND indisunique AND indimmediate AND indisvalid
    AND indpred IS NULL AND indexprs IS NULL AND names @> $2 AND names <@ $2`;

interface Target {
  readonly statements: ChangeStatements;
  readonly applied: AppliedEvents;
}

/** A connection, with what has been looked up through it. */
interface Link {
  readonly client: pg.Client;
  readonly targets: Map<EventShape, Target>;
}

/** Splits events where their table changes. */
function runsOf(events: readonly DescribedEvent[]): DescribedEvent[][] {
  const runs: DescribedEvent[][] = [];
  for (const event of events) {
    const run = runs.at(-1);
    if (run?.[0].shape === event.shape) run.push(event);
    else runs.push([event]);
  }
  return runs;
}

/** Writes each batch to PostgreSQL in one transaction, leaving out the events that it has written before. */
export default class DbSynchronizer implements BuiltInListener {
  private params!: DatabaseParams;
  private link: Link | undefined;

  checkParams(params: string): void {
    parseDatabaseParams(params, OPTION_NAMES);
  }

  init(params: string, context: ListenerContext): void {
    this.params = parseDatabaseParams(params, OPTION_NAMES);
    for (const warning of this.params.warnings) context.log(warning, 'warn');
  }

  async processEvents(events: DescribedEvent[]): Promise<boolean> {
    this.link ??= await this.connect();
    try {
      await this.write(this.link, events);
      return true;
    } catch (error) {
      // That rolls back, and has the next attempt look at the tables afresh, since someone may be mending them.
      void this.close();
      if (!(error instanceof pg.DatabaseError)) throw error;
      throw new Error(`PostgreSQL answered ${error.code}: ${error.message}${error.detail ? `. ${error.detail}` : ''}`);
    }
  }

  async close(): Promise<void> {
    const { link } = this;
    this.link = undefined;
    await link?.client.end();
  }

  private async connect(): Promise<Link> {
    const client = await connectDatabase(this.params.url, () => {
      if (this.link?.client === client) void this.close();
    });
    return { client, targets: new Map() };
  }

  private async write({ client, targets }: Link, events: readonly DescribedEvent[]): Promise<void> {
    const shares = new Map<EventShape, DescribedEvent[]>(events.map(({ shape }) => [shape, []]));
    for (const event of events) shares.get(event.shape)?.push(event);
    for (const shape of shares.keys())
      if (!targets.has(shape)) targets.set(shape, await this.findTarget(client, shape));
    const targetOf = (shape: EventShape): Target => targets.get(shape) as Target;

    await client.query('BEGIN; SET CONSTRAINTS ALL DEFERRED');
    const done = new Set<string>();
    for (const [shape, share] of shares) for (const id of await targetOf(shape).applied.among(share)) done.add(id);
    const isNew = ({ id }: DescribedEvent): boolean => !done.has(id);
    for (const [shape, share] of shares) await targetOf(shape).applied.record(share.filter(isNew).map(({ id }) => id));
    const statements = runsOf(events.filter(isNew)).flatMap((run) => targetOf(run[0].shape).statements.of(run));
    await client.query([...statements, 'COMMIT'].join(';\n'));
  }

  private async findTarget(client: pg.Client, shape: EventShape): Promise<Target> {
    const table = await findCounterpart(client, shape.schema, shape.name, this.params.options.get('schema'));
    const keyNames = shape.keyColumns.map((position) => shape.columns[position].name);
    const { rows } = await client.query(UNIQUE_KEY_QUERY, [table.name, keyNames]);
    return {
      statements: new ChangeStatements(shape, table.name, rows.length > 0),
      applied: await AppliedEvents.open(client, table),
    };
  }
}
