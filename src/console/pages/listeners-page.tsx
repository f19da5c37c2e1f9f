import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { matches, Search } from '../parts/controls.js';
import { DataTable, type Field, numberField } from '../parts/data-table.js';
import { formatBytes, formatMs, plural } from '../parts/format.js';
import { Icon } from '../parts/icon.js';
import { Page, type Tone } from '../parts/layout.js';
import { Empty, Failure, Loaded } from '../parts/states.js';
import { useAction } from '../session/use-action.js';
import { useRows, useSession } from '../session/use-reading.js';

interface Listener {
  readonly name: string;
  readonly listener_class: string | null;
  readonly state: string;
  readonly queued_events: number;
  readonly queued_bytes: number;
  readonly lag_ms: number;
  readonly delivered_events: number;
  readonly failures: number;
  readonly last_error: string | null;
  /** Set for the queue of an archive, which is not the operator's to stop. */
  readonly owner: string | null;
}

const TONES: Readonly<Record<string, Tone>> = { running: 'good', retrying: 'bad', starting: 'accent', waiting: 'warn' };

const FIRST_LISTENER = `CREATE ASYNCEVENTLISTENER feed (ENABLEPERSISTENCE true);
ALTER TABLE readings SET ASYNCEVENTLISTENER (feed);`;

const FIELDS: readonly Field<Listener>[] = [
  {
    title: 'Listener',
    sortKey: ({ name }) => name,
    cell: ({ name, listener_class, owner }) => (
      <>
        <span class="name">{name}</span>
        <small>{owner ?? (listener_class || 'for subscribers')}</small>
      </>
    ),
  },
  {
    title: 'State',
    sortKey: ({ state }) => state,
    cell: ({ state }) => <span class={`badge dot ${TONES[state] ?? ''}`}>{state}</span>,
  },
  numberField('Queue depth', ({ queued_events }) => queued_events),
  numberField('Queue size', ({ queued_bytes }) => queued_bytes, formatBytes),
  numberField('Lag', ({ lag_ms }) => lag_ms, formatMs),
  numberField('Delivered', ({ delivered_events }) => delivered_events),
  {
    title: 'Last error',
    class: 'wide',
    cell: ({ last_error, failures }) => (
      <>
        <span class={failures > 0 ? 'error-text' : 'muted'}>{last_error ?? 'None'}</span>
        {failures > 0 && <small>{plural(failures, 'failure')} since the last delivery</small>}
      </>
    ),
  },
];

export function ListenersPage(): JSX.Element {
  const session = useSession();
  const [search, setSearch] = useState('');
  const listeners = useRows<Listener>('SELECT * FROM sys.asynceventlisteners ORDER BY name');
  const action = useAction(listeners.refresh);
  const switchOf = ({ name, state, owner }: Listener): JSX.Element | null => {
    if (owner !== null) return null;
    const verb = state === 'stopped' ? 'Start' : 'Stop';
    const call = (): Promise<unknown> =>
      session.withConnection((client) => client.query(`CALL sys.${verb}_async_event_listener(?)`, [name]));
    return (
      <button type="button" class="button small" aria-label={`${verb} ${name}`} onClick={() => action.run(call)}>
        <Icon name={verb === 'Start' ? 'play' : 'stop'} />
        {verb}
      </button>
    );
  };
  return (
    <Page
      title="Listeners"
      note="The queues that pass changes on to other systems. A stopped listener keeps queueing."
      tools={<Search label="Filter listeners" value={search} onChange={setSearch} />}
    >
      <Failure error={action.error} />
      <section class="card">
        <Loaded reading={listeners}>
          {(rows) =>
            rows.length === 0 ? (
              <Empty icon="listeners" title="No listeners yet" example={FIRST_LISTENER}>
                A listener receives every committed change of the tables that it is attached to, in order.
              </Empty>
            ) : (
              <DataTable
                label="Listeners"
                rows={rows.filter(({ name, state }) => matches(search, name, state))}
                fields={[...FIELDS, { title: 'Actions', class: 'actions', cell: switchOf }]}
                keyOf={({ name }) => name}
              />
            )
          }
        </Loaded>
      </section>
    </Page>
  );
}
