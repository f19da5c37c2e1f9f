import type { Notice } from '../../../sql/sql-error.js';
import type { SqlType } from '../../../sql/types/sql-type.js';
import type { Dependency } from '../../catalog/definitions.js';
import type { Table } from '../../catalog/relation.js';
import type { ServerFiles } from '../../files/server-files.js';
import { LiftedLiterals } from './lifted-literals.js';

/** What binding finds out about a statement as a whole. */
export class StatementFacts {
  readonly literals: LiftedLiterals;
  /** Undefined until a use gives the parameter a type. */
  readonly parameterTypes: (SqlType | undefined)[];
  /** The column that a parameter is stored in as it stands, if any. */
  readonly parameterColumns: (string | undefined)[];
  readonly tables = new Set<Table>();
  readonly lockedTables = new Set<Table>();
  /** To be sent each time that the statement runs. */
  readonly notices: Notice[] = [];
  viewUseCount = 0;
  /** Where read_csv and read_lines look. Unset where they are not allowed. */
  files: ServerFiles | undefined;
  readsFiles = false;
  private readonly used = new Map<object, { readonly dependency: Dependency; readonly columns: Set<string> }>();

  constructor(declaredTypes: readonly (SqlType | undefined)[], parameterCount: number, liftLiterals: boolean) {
    this.literals = new LiftedLiterals(liftLiterals);
    this.parameterTypes = Array.from({ length: parameterCount }, (_, index) =>
      declaredTypes[index]?.kind === 'unknown' ? undefined : declaredTypes[index],
    );
    this.parameterColumns = this.parameterTypes.map(() => undefined);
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
