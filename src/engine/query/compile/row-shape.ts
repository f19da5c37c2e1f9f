import type { Column } from '../logical/column.js';
import type { Consume, Frame } from './frame.js';
import { nullable } from './operand.js';

/** The columns that are stored for each row between a writer and its readers: those fixed, then those found in use. */
export class RowShape {
  readonly columns: Column[];

  constructor(
    private readonly available: ReadonlySet<Column>,
    fixed: readonly Column[] = [],
  ) {
    this.columns = [...fixed];
  }

  static of(columns: readonly Column[]): RowShape {
    return new RowShape(new Set(columns), columns);
  }

  /** The column's place, which it is given if it had none. */
  placeOf(column: Column): number {
    const place = this.columns.indexOf(column);
    return place >= 0 ? place : this.columns.push(column) - 1;
  }

  /** Writes a consumer, and gives the variable that it expects for each place that it uses. */
  use<T>(frame: Frame, write: () => T): { written: T; variables: [variable: string, place: number][] } {
    const names = new Map<Column, string>();
    const written = frame.with((column) => {
      if (!this.available.has(column)) return undefined;
      const name = names.get(column) ?? frame.program.name('v');
      names.set(column, name);
      return nullable(name);
    }, write);
    return { written, variables: [...names].map(([column, name]) => [name, this.placeOf(column)]) };
  }

  /** Loads what the consumer uses, then runs it. The shape's width is final when `sourceOf` is called. */
  read(frame: Frame, sourceOf: (place: number) => string, consume: Consume): string {
    const { written, variables } = this.use(frame, consume);
    return `${variables.map(([name, place]) => `const ${name} = ${sourceOf(place)};`).join(' ')}\n${written}`;
  }
}
