import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Dialog, matches, Search } from '../parts/controls.js';
import { DataTable, type Field, numberField } from '../parts/data-table.js';
import { formatMs, plural } from '../parts/format.js';
import { Card, Page, type Tone } from '../parts/layout.js';
import { SqlText } from '../parts/sql-text.js';
import { Empty, Failure, Loaded } from '../parts/states.js';
import { type Session, WATCHER_NAME } from '../session/session.js';
import { useAction } from '../session/use-action.js';
import { useRows, useSession } from '../session/use-reading.js';

interface Connection {
  readonly connection_id: number;
  readonly user_name: string;
  readonly application_name: string;
  readonly protocol: string;
  readonly client_address: string | null;
  readonly state: string;
  readonly state_ms: number;
  readonly statement: string | null;
  readonly blocked_by: number | null;
}

interface Lock {
  readonly connection_id: number;
  readonly lock_type: string;
  readonly mode: string;
  readonly granted: boolean;
  readonly schema_name: string | null;
  readonly table_name: string | null;
  readonly row_count: number | null;
  readonly lock_key: string | null;
  readonly blocked_by: number | null;
}

const CONNECTIONS = `SELECT * FROM sys.connections WHERE application_name <> ? ORDER BY state = 'idle', connection_id`;
const LOCKS = 'SELECT * FROM sys.locks ORDER BY granted, connection_id';
const TONES: Readonly<Record<string, Tone>> = { idle: '', active: 'good', waiting: 'bad' };

const CONNECTION_FIELDS: readonly Field<Connection>[] = [
  { title: 'Id', sortKey: ({ connection_id }) => connection_id, cell: ({ connection_id }) => connection_id },
  {
    title: 'Client',
    sortKey: ({ user_name }) => user_name,
    cell: ({ user_name, application_name, protocol, client_address }) => (
      <>
        <span class="name">{user_name}</span> <span class="muted">{application_name.slice(0, 40)}</span>
        <small>{[protocol, client_address].filter(Boolean).join(' · ')}</small>
      </>
    ),
  },
  {
    title: 'State',
    sortKey: ({ state }) => state,
    cell: ({ state, blocked_by }) => (
      <span class={`badge dot ${TONES[state] ?? 'warn'}`}>
        {blocked_by === null ? state : `waiting for ${blocked_by}`}
      </span>
    ),
  },
  numberField('For', ({ state_ms }) => state_ms, formatMs),
  { title: 'Running or last statement', class: 'wide', cell: ({ statement }) => <SqlText sql={statement ?? ''} /> },
];

function lockedThing({ lock_type, schema_name, table_name, row_count, lock_key }: Lock): string {
  if (table_name === null) return `${lock_type === 'advisory' ? 'Advisory lock' : 'Transaction'} ${lock_key}`;
  return `${row_count === null ? 'Table' : `${plural(row_count, 'row')} of`} ${schema_name}.${table_name}`;
}

const LOCK_FIELDS: readonly Field<Lock>[] = [
  { title: 'Connection', sortKey: ({ connection_id }) => connection_id, cell: ({ connection_id }) => connection_id },
  {
    title: 'State',
    cell: ({ granted, blocked_by }) => (
      <span class={`badge dot ${granted ? '' : 'bad'}`}>
        {granted ? 'held' : `waiting for ${blocked_by ?? 'the server'}`}
      </span>
    ),
  },
  { title: 'Mode', cell: ({ mode }) => mode },
  { title: 'On', class: 'wide', cell: lockedThing },
];

/** A server without users lets a connection be stopped only under its own user's name, so this one takes that name. */
async function signal(session: Session, how: 'cancel' | 'terminate', target: Connection): Promise<void> {
  const sql = `SELECT pg_${how}_backend(?) AS found`;
  const { rows } = await session.withConnection(
    (client) => client.query(sql, [target.connection_id]),
    target.user_name,
  );
  if (!rows[0].found) throw new Error(`Connection ${target.connection_id} has ended already.`);
}

export function ConnectionsPage(): JSX.Element {
  const session = useSession();
  const [search, setSearch] = useState('');
  const [doomed, setDoomed] = useState<Connection | null>(null);
  const connections = useRows<Connection>(CONNECTIONS, [WATCHER_NAME]);
  const locks = useRows<Lock>(LOCKS);
  const action = useAction(connections.refresh);
  const buttons = (connection: Connection): JSX.Element => (
    <span class="tools">
      {['active', 'waiting'].includes(connection.state) && (
        <button
          type="button"
          class="button small"
          aria-label={`Cancel the statement of connection ${connection.connection_id}`}
          onClick={() => action.run(() => signal(session, 'cancel', connection))}
        >
          Cancel
        </button>
      )}
      {connection.protocol !== 'internal' && (
        <button
          type="button"
          class="button small danger"
          aria-label={`Close connection ${connection.connection_id}`}
          onClick={() => setDoomed(connection)}
        >
          Close
        </button>
      )}
    </span>
  );
  const closeDoomed = (connection: Connection): void => {
    setDoomed(null);
    action.run(() => signal(session, 'terminate', connection));
  };
  return (
    <Page
      title="Connections"
      note="Who is connected, what they run, and whom they wait for."
      tools={<Search label="Filter connections" value={search} onChange={setSearch} />}
    >
      <Failure error={action.error} />
      <Card title="Open connections" note={connections.value?.length || undefined}>
        <Loaded reading={connections}>
          {(rows) =>
            rows.length === 0 ? (
              <Empty icon="connections" title="Nobody else is connected">
                Point <code>gridd sql</code>, the driver or any PostgreSQL client at <code>{location.host}</code>.
              </Empty>
            ) : (
              <DataTable
                label="Connections"
                rows={rows.filter((row) =>
                  matches(search, row.user_name, row.application_name, row.state, row.statement),
                )}
                fields={[...CONNECTION_FIELDS, { title: 'Actions', class: 'actions', cell: buttons }]}
                keyOf={({ connection_id }) => connection_id}
              />
            )
          }
        </Loaded>
      </Card>
      <Card title="Locks">
        <Loaded reading={locks}>
          {(rows) =>
            rows.length === 0 ? (
              <p class="table-note">No lock is held or awaited.</p>
            ) : (
              <DataTable label="Locks" rows={rows} fields={LOCK_FIELDS} keyOf={(lock) => rows.indexOf(lock)} />
            )
          }
        </Loaded>
      </Card>
      {doomed && (
        <Dialog
          title={`Close connection ${doomed.connection_id}?`}
          closeLabel="Keep it"
          onClose={() => setDoomed(null)}
          action={
            <button type="button" class="button danger" onClick={() => closeDoomed(doomed)}>
              Close it
            </button>
          }
        >
          <p>Any transaction that {doomed.user_name} has open on it is rolled back.</p>
        </Dialog>
      )}
    </Page>
  );
}
