import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { matches, Search } from '../../parts/controls.js';
import { formatBytes, formatShare, plural } from '../../parts/format.js';
import { Card, Meter, Page } from '../../parts/layout.js';
import { Empty, Loaded } from '../../parts/states.js';
import { useRows } from '../../session/use-reading.js';
import { memoryLevel } from '../memory-level.js';
import { type TableRow, tableHref, useTables } from '../tables/table-rows.js';
import { BucketMap } from './bucket-map.js';
import { colorOf, type Member, memberName } from './member-rows.js';

const SHOWN_MAPS = 6;
const FIRST_PARTITIONED = `CREATE TABLE orders (id INT PRIMARY KEY, total DECIMAL)
  PARTITION BY PRIMARY KEY REDUNDANCY 1;`;

function MemberCard({ member, color }: { readonly member: Member; readonly color: string }): JSX.Element {
  const level = memoryLevel(member);
  const state = member.state ?? 'running';
  const percent = (value: number): string => (value ? `${value}%` : 'off');
  const facts = {
    Address: member.host ? `${member.host}:${member.port}` : location.host,
    Process: member.pid,
    Groups: member.server_groups || 'all',
    'Eviction, critical': `${percent(member.eviction_percentage)}, ${percent(member.critical_percentage)}`,
    Memory: `${formatBytes(member.used_bytes)} of ${formatBytes(member.heap_size_bytes)} (${formatShare(level.share)})`,
  };
  return (
    <Card
      title={
        <span class="legend">
          <i class="area" style={{ color }} />
          {memberName(member)}
        </span>
      }
      tools={<span class={`badge dot ${state === 'running' ? 'good' : 'warn'}`}>{state}</span>}
    >
      <div class="card-body">
        <dl class="facts">
          {Object.entries(facts).map(([label, value]) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
        <Meter {...level} />
      </div>
    </Card>
  );
}

interface MapsProps {
  readonly tables: readonly TableRow[];
  readonly members: readonly Member[];
  readonly search: string;
}

function Maps({ tables, members, search }: MapsProps): JSX.Element {
  const partitioned = tables.filter(({ distribution }) => distribution === 'partitioned');
  if (partitioned.length === 0) {
    return (
      <Empty icon="members" title="No partitioned tables" example={FIRST_PARTITIONED}>
        A partitioned table spreads its rows over buckets, and the members share the buckets.
      </Empty>
    );
  }
  const wanted = partitioned.filter(({ schema_name, table_name }) => matches(search, `${schema_name}.${table_name}`));
  return (
    <>
      {wanted.slice(0, SHOWN_MAPS).map((table) => (
        <BucketMap key={tableHref(table)} table={table} members={members} />
      ))}
      {(wanted.length === 0 || wanted.length > SHOWN_MAPS) && (
        <p class="table-note">
          {Math.min(wanted.length, SHOWN_MAPS)} of {plural(partitioned.length, 'partitioned table')}. Change the filter
          to see others.
        </p>
      )}
    </>
  );
}

export function MembersPage(): JSX.Element {
  const [search, setSearch] = useState('');
  const reading = useRows<Member>('SELECT * FROM sys.members');
  const members = (reading.value ?? []).toSorted((a, b) => memberName(a).localeCompare(memberName(b)));
  const tables = useTables();
  return (
    <Page title="Members" note="The servers of the grid, and how partitioned tables are spread over them.">
      <Loaded reading={reading}>
        {() => (
          <div class="members">
            {members.map((member) => (
              <MemberCard key={memberName(member)} member={member} color={colorOf(member, members)} />
            ))}
          </div>
        )}
      </Loaded>
      <Card
        title="Bucket map"
        note="the colour is the primary's; stronger means more rows"
        tools={<Search label="Filter tables" value={search} onChange={setSearch} />}
      >
        <Loaded reading={tables}>{(rows) => <Maps tables={rows} members={members} search={search} />}</Loaded>
      </Card>
    </Page>
  );
}
