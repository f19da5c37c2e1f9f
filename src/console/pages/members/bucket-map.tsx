import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { plural } from '../../parts/format.js';
import { Loaded } from '../../parts/states.js';
import { useRows } from '../../session/use-reading.js';
import { TableLink, type TableName } from '../tables/table-rows.js';
import { type Bucket, colorOf, type Member, primaryOf } from './member-rows.js';

const BUCKETS = `SELECT * FROM sys.buckets WHERE schema_name = :schema_name AND table_name = :table_name
  ORDER BY bucket_id`;
const EVERY_MS = 3000;
const STEPS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };
/** The strength of an empty bucket's colour; the fullest has 1. */
const FAINTEST = 0.14;

interface MapProps {
  readonly table: TableName;
  readonly members: readonly Member[];
}

function describe(bucket: Bucket, members: readonly Member[]): string {
  const primary = primaryOf(bucket, members);
  const place = primary === undefined ? 'no primary' : members.length > 1 && `primary on ${primary.name}`;
  const parts = [
    plural(bucket.row_count ?? 0, 'row'),
    place,
    bucket.copy_members && `copies on ${bucket.copy_members}`,
  ];
  return `Bucket ${bucket.bucket_id}: ${[...parts, bucket.state !== 'ready' && bucket.state].filter(Boolean).join(', ')}`;
}

function Cells({ table, members, buckets }: MapProps & { readonly buckets: readonly Bucket[] }): JSX.Element {
  const [chosen, setChosen] = useState<number | null>(null);
  const counts = buckets.map(({ row_count }) => row_count ?? 0);
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  const total = counts.reduce((a, b) => a + b, 0);
  const summary = `${plural(total, 'row')} in ${plural(buckets.length, 'bucket')}; the fullest has ${plural(most, 'row')}`;
  const reading = chosen !== null && buckets[chosen] ? describe(buckets[chosen], members) : summary;
  const step = (event: KeyboardEvent): void => {
    if (!Object.hasOwn(STEPS, event.key)) return;
    event.preventDefault();
    setChosen(Math.max(0, Math.min(buckets.length - 1, (chosen ?? 0) + STEPS[event.key])));
  };
  return (
    <div class="bucket-map">
      <p>
        <TableLink table={table} /> <span class="muted">{reading}</span>
      </p>
      <div
        class="buckets"
        role="slider"
        tabIndex={0}
        aria-label={`Buckets of ${table.table_name}`}
        aria-valuemin={0}
        aria-valuemax={buckets.length - 1}
        aria-valuenow={chosen ?? 0}
        aria-valuetext={reading}
        onKeyDown={step}
        onFocus={() => setChosen(chosen ?? 0)}
        onBlur={() => setChosen(null)}
        onPointerLeave={() => setChosen(null)}
      >
        {buckets.map((bucket, index) => {
          const primary = primaryOf(bucket, members);
          const strength = primary === undefined ? 1 : FAINTEST + (1 - FAINTEST) * (counts[index] / most || 0);
          return (
            <i
              key={bucket.bucket_id}
              class={[index === chosen && 'chosen', primary === undefined && 'lost'].filter(Boolean).join(' ')}
              style={{ color: `color-mix(in srgb, ${colorOf(primary, members)} ${strength * 100}%, transparent)` }}
              onPointerEnter={() => setChosen(index)}
            />
          );
        })}
      </div>
    </div>
  );
}

/** A cell for each bucket: its colour is its primary's, and the more rows it has the stronger that is. */
export function BucketMap(props: MapProps): JSX.Element {
  const { schema_name, table_name } = props.table;
  const buckets = useRows<Bucket>(BUCKETS, { schema_name, table_name }, EVERY_MS);
  return <Loaded reading={buckets}>{(rows) => <Cells {...props} buckets={rows} />}</Loaded>;
}
