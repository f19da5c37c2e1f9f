import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { matches, Search } from '../../parts/controls.js';
import { formatBytes, formatCount, formatShare, plural } from '../../parts/format.js';
import { Card, Meter, Page, type Tone } from '../../parts/layout.js';
import { Empty, Loaded } from '../../parts/states.js';
import { useRows } from '../../session/use-reading.js';
import { type MemoryRow, memoryLevel } from '../memory-level.js';
import { type TableRow, tableHref, useTables } from '../tables/table-rows.js';
import { BucketMap } from './bucket-map.js';
import { colorOf, type Member } from './member-rows.js';

const SHOWN_MAPS = 6;
const FIRST_PARTITIONED = `CREATE TABLE orders (id INT PRIMARY KEY, total DECIMAL)
  PARTITION BY PRIMARY KEY REDUNDANCY 1;`;

const TONES: Readonly<Record<string, Tone>> = { serving: 'good', joining: 'accent', leaving: 'warn' };

function memoryFacts(row: MemoryRow): Record<string, string> {
  const percent = (value: number): string => (value ? `${value}%` : 'off');
  const { share } = memoryLevel(row);
  return {
    'Eviction, critical': `${percent(row.eviction_percentage)}, ${percent(row.critical_percentage)}`,
    Memory: `${formatBytes(row.used_bytes)} of ${formatBytes(row.heap_size_bytes)} (${formatShare(share)})`,
  };
}

function MemberCard({ member, color }: { readonly member: Member; readonly color: string }): JSX.Element {
  const { state } = member;
  const facts = {
    Address: member.host ? `${member.host}:${member.port}` : member.is_self ? location.host : 'unknown',
    Process: member.pid ?? 'no answer',
    Groups: member.server_groups || 'none named',
    Buckets: `${formatCount(member.primary_buckets)} as primary, ${formatCount(member.bucket_copies)} in all`,
    ...(member.pid !== null && memoryFacts(member)),
  };
  return (
    <Card
      title={
        <span class="legend">
          <i class="area" style={{ color }} />
          {member.name}
        </span>
      }
      note={member.is_self && 'this one'}
      tools={<span class={`badge dot ${TONES[state] ?? 'bad'}`}>{state}</span>}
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
        {member.pid !== null && <Meter {...memoryLevel(member)} />}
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
  const reading = useRows<Member>('SELECT * FROM sys.members ORDER BY member_id');
  const members = reading.value ?? [];
  const tables = useTables();
  return (
    <Page title="Members" note="The servers of the grid, and how partitioned tables are spread over them.">
      <Loaded reading={reading}>
        {() => (
          <div class="members">
            {members.map((member) => (
              <MemberCard key={member.name} member={member} color={colorOf(member, members)} />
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
