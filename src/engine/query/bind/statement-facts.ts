import type { Notice } from '../../../sql/sql-error.js';
import type { SqlType } from '../../../sql/types/sql-type.js';
import type { Dependency } from '../../catalog/definitions.js';
import type { Table } from '../../catalog/relation.js';
import type { ServerFiles } from '../../files/server-files.js';
import { LiftedLiterals } from './lifted-literals.js';
import type { NamedType } from './scope.js';

/** What binding finds out about a statement as a whole. */
export class StatementFacts {
  readonly literals: LiftedLiterals;
  /** Undefined until a use gives the parameter a type. */
  readonly parameterTypes: (SqlType | undefined)[];
  /** The column that a parameter is stored in as it stands, if any. */
  readonly parameterColumns: (string | undefined)[];
  /** The tables that it reads, and the size that planning takes each to have. */
  readonly tables = new Map<Table, number>();
  estimateRows = (table: Table): number => table.store.estimatedRows;
  readonly lockedTables = new Set<Table>();
  /** To be sent each time that the statement runs. */
  readonly notices: Notice[] = [];
  viewUseCount = 0;
  /** Whether it depends on its connection or its server, beyond the settings, or calls what may change anything. */
  usesSession: 'reads' | 'changes' | undefined;
  /** Where read_csv and read_lines look. Unset where they are not allowed. */
  files: ServerFiles | undefined;
  /** The columns of each file that it reads, in the order of binding. */
  readonly fileColumns: (readonly NamedType[])[] = [];
  /** The same from an earlier binding, for a member that plans the statement again and will not read the files. */
  knownFileColumns: readonly (readonly NamedType[])[] | undefined;
  private readonly used = new Map<object, { readonly dependency: Dependency; readonly columns: Set<string> }>();

  constructor(declaredTypes: readonly (SqlType | undefined)[], parameterCount: number, liftLiterals: boolean) {
    this.literals = new LiftedLiterals(liftLiterals);
    this.parameterTypes = Array.from({ length: parameterCount }, (_, index) =>
      declaredTypes[index]?.kind === 'unknown' ? undefined : declaredTypes[index],
    );
    this.parameterColumns = this.parameterTypes.map(() => undefined);
  }

  /** Records that the statement reads the table, and gives its size. */
  read(table: Table): number {
    const rows = this.tables.get(table) ?? this.estimateRows(table);
    this.tables.set(table, rows);
    return rows;
  }

  /** Records that the statement names the object. Returns the set for the names of the columns that it uses. */
  dependOn(kind: Dependency['kind'], definition: { readonly schema: string; readonly name: string }): Set<string> {
    const { schema, name } = definition;
    const entry = this.used.get(definition) ?? { dependency: { kind, schema, name, columns: [] }, columns: new Set() };
    this.used.set(definition, entry);
    return entry.columns;
  }

  dependencies(): Dependency[] {
    return [...this.used.values()].map(({ dependency, columns }) => ({ ...dependency, columns: [...columns] }));
  }
}
