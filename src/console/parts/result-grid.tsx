import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Column, Value } from '../../client/index.js';
import { Heading, type Order } from './data-table.js';
import { valueText } from './format.js';

const MAX_CELL_LENGTH = 200;
const MAX_VALUE_LENGTH = 100_000;
const NUMBER_TYPES = /^(smallint|integer|bigint|real|double|decimal)$/;

/** Rows and columns to move by. */
const MOVES: Readonly<Record<string, readonly [number, number]>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
  Home: [0, -Infinity],
  End: [0, Infinity],
};

export interface Rows {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Value[])[];
}

function cut(value: Value, maxLength: number): string {
  const text = valueText(value instanceof Uint8Array ? value.subarray(0, maxLength) : value);
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}

function placeOf(cell: HTMLTableCellElement): readonly [number, number] {
  return [(cell.parentElement as HTMLTableRowElement).sectionRowIndex, cell.cellIndex];
}

function moveFocus(event: JSX.TargetedKeyboardEvent<HTMLTableSectionElement>): void {
  const { key, target, currentTarget: body } = event;
  if (!Object.hasOwn(MOVES, key) || !(target instanceof HTMLTableCellElement)) return;
  event.preventDefault();
  const [row, column] = placeOf(target).map((index, axis) => Math.max(0, index + MOVES[key][axis]));
  const { cells } = body.rows[Math.min(row, body.rows.length - 1)];
  cells[Math.min(column, cells.length - 1)].focus();
}

interface GridProps {
  readonly result: Rows;
  readonly order?: Order | null;
  onSort?(order: Order): void;
}

/** Users' data. Tab enters it at the first cell, the arrows move, and the focused value shows in full below it. */
export function ResultGrid({ result, order = null, onSort }: GridProps): JSX.Element {
  const { columns, rows } = result;
  const [focus, setFocus] = useState<{ readonly of: Rows; readonly place: readonly [number, number] } | null>(null);
  const classes = columns.map(({ type }) => (NUMBER_TYPES.test(type) ? 'number' : undefined));
  // Kept, so that moving the focus does not render every cell again.
  const body = useMemo(
    () => (
      <tbody
        onKeyDown={moveFocus}
        onFocusIn={({ target }) => setFocus({ of: result, place: placeOf(target as HTMLTableCellElement) })}
      >
        {rows.map((row, rowIndex) => (
          <tr key={rowIndex}>
            {row.map((value, index) => (
              <td key={index} class={classes[index]} tabIndex={rowIndex + index === 0 ? 0 : -1}>
                {value === null ? <span class="null">NULL</span> : cut(value, MAX_CELL_LENGTH)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    ),
    [result],
  );
  const place = focus?.of === result ? focus.place : null;
  return (
    <>
      <div class="table-frame grid-frame">
        <table class="data grid" aria-label="Rows">
          <thead>
            <tr>
              {columns.map(({ name, type }, index) => (
                <Heading key={index} title={name} class={classes[index]} order={order} onSort={onSort}>
                  {name} <small>{type}</small>
                </Heading>
              ))}
            </tr>
          </thead>
          {body}
        </table>
        {rows.length === 0 && <p class="table-note">No rows.</p>}
      </div>
      {place && (
        <div class="cell-value">
          <span class="badge">{columns[place[1]].name}</span>
          <pre>{cut(rows[place[0]][place[1]], MAX_VALUE_LENGTH)}</pre>
        </div>
      )}
    </>
  );
}
