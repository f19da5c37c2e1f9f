import type { Row } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import { MAX_ARRAY_LENGTH, Reservation, sizeOfRow, tooManyEntries } from './reservation.js';

/** Rows that count against the statement's memory until `close`. */
export class RowList {
  rows: Row[] = [];
  readonly memory: Reservation;

  constructor(context: ExecutionContext) {
    this.memory = new Reservation(context);
  }

  add(row: Row): void {
    this.memory.add(sizeOfRow(row));
    if (this.rows.push(row) > MAX_ARRAY_LENGTH) throw tooManyEntries(MAX_ARRAY_LENGTH);
  }

  close(): void {
    this.memory.close();
  }
}
