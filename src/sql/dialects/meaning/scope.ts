import type { ColumnReference, Expression } from '../../syntax/tree/expression.js';
import type { ColumnShape } from '../schema-view.js';

export interface Source {
  readonly name: string | undefined;
  /** Undefined if they are not known. */
  readonly columns: readonly ColumnShape[] | undefined;
}

/** The names that one query's expressions can use. */
export class Scope {
  readonly sources: Source[] = [];
  readonly commonTables = new Map<string, Source['columns']>();
  /** Translated expressions that unqualified names stand for, such as the aliases of the select list. */
  readonly aliases = new Map<string, Expression>();

  constructor(readonly outer?: Scope) {}

  /** Whether a name that `find` does not find is certainly no column. */
  get isComplete(): boolean {
    return this.sources.every(({ columns }) => columns !== undefined) && (this.outer?.isComplete ?? true);
  }

  /** The columns of this query's own sources, or of the one that is named. */
  columnsOf(table: string | undefined): ColumnShape[] {
    return this.sources.flatMap(({ name, columns = [] }) => (table === undefined || table === name ? columns : []));
  }

  findHere({ table, name }: Pick<ColumnReference, 'table' | 'name'>): ColumnShape | undefined {
    for (const source of this.sources) {
      const column =
        table === undefined || table === source.name ? source.columns?.find((each) => each.name === name) : undefined;
      if (column !== undefined) return column;
    }
    return undefined;
  }

  find(reference: ColumnReference): ColumnShape | undefined {
    return this.findHere(reference) ?? this.outer?.find(reference);
  }

  /** The scope that defines a common table of this name. */
  definerOf(name: string): Scope | undefined {
    return this.commonTables.has(name) ? this : this.outer?.definerOf(name);
  }
}
