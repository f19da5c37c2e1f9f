import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Format, formatCount } from './format.js';

const MAX_SHOWN_ROWS = 200;

export interface Field<R> {
  readonly title: string;
  /** A `wide` field takes the room that the others leave. */
  readonly class?: 'number' | 'wide' | 'actions';
  readonly sortKey?: (row: R) => string | number | null;
  cell(row: R): ComponentChildren;
}

export function numberField<R>(title: string, read: (row: R) => number | null, format: Format = formatCount): Field<R> {
  return { title, class: 'number', sortKey: read, cell: (row) => format(read(row)) };
}

export interface Order {
  readonly title: string;
  readonly descending: boolean;
}

interface HeadingProps {
  readonly title: string;
  readonly class?: string;
  readonly order: Order | null;
  readonly children?: ComponentChildren;
  onSort?(order: Order): void;
}

/** Numbers sort largest first at the first press. */
export function Heading({ title, class: name, order, onSort, children = title }: HeadingProps): JSX.Element {
  const descending = order?.title === title ? order.descending : undefined;
  const direction = descending === undefined ? undefined : descending ? 'descending' : 'ascending';
  const next = { title, descending: descending === undefined ? name === 'number' : !descending };
  return (
    <th scope="col" class={name} aria-sort={direction}>
      {onSort ? (
        <button type="button" onClick={() => onSort(next)}>
          {children}
        </button>
      ) : (
        <span>{children}</span>
      )}
    </th>
  );
}

function sorted<R>(rows: readonly R[], fields: readonly Field<R>[], order: Order | null): readonly R[] {
  const sortKey = fields.find(({ title }) => title === order?.title)?.sortKey;
  if (sortKey === undefined) return rows;
  return rows.toSorted((first, second) => {
    const [a, b] = [sortKey(first) ?? -1, sortKey(second) ?? -1];
    return (a < b ? -1 : Number(a > b)) * (order?.descending ? -1 : 1);
  });
}

interface DataTableProps<R> {
  readonly label: string;
  readonly rows: readonly R[];
  readonly fields: readonly Field<R>[];
  readonly initialOrder?: Order;
  keyOf(row: R): string | number;
}

/** A list of the server's own objects, sorted in the browser. */
export function DataTable<R>({ label, rows, fields, keyOf, initialOrder }: DataTableProps<R>): JSX.Element {
  const [order, setOrder] = useState(initialOrder ?? null);
  return (
    <div class="table-frame">
      <table class="data" aria-label={label}>
        <thead>
          <tr>
            {fields.map((field) => (
              <Heading key={field.title} {...field} order={order} onSort={field.sortKey && setOrder} />
            ))}
          </tr>
        </thead>
        <tbody>
          {sorted(rows, fields, order)
            .slice(0, MAX_SHOWN_ROWS)
            .map((row) => (
              <tr key={keyOf(row)}>
                {fields.map((field) => (
                  <td key={field.title} class={field.class}>
                    {field.cell(row)}
                  </td>
                ))}
              </tr>
            ))}
        </tbody>
      </table>
      {rows.length === 0 && <p class="table-note">Nothing matches. Change or clear the filter.</p>}
      {rows.length > MAX_SHOWN_ROWS && (
        <p class="table-note">
          The first {MAX_SHOWN_ROWS} of {formatCount(rows.length)}. Sort or filter to find the others.
        </p>
      )}
    </div>
  );
}
