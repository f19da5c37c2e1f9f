import type { Identifier, QualifiedName } from '../../syntax/tree/node.js';
import type { CreateIndex } from '../../syntax/tree/schema-object.js';
import type { ColumnDeclaration, Constraint } from '../../syntax/tree/table.js';
import { Scope } from '../meaning/scope.js';
import type { ForeignKey } from '../schema-view.js';
import { hasParentKey } from './dialect-state.js';
import type { Reader } from './reader.js';

/** What CREATE TABLE, or one action of ALTER TABLE, declares. */
export class TableParts {
  readonly columns: ColumnDeclaration[] = [];
  /** The conditions of checks are not yet translated. */
  readonly constraints: Constraint[] = [];
  readonly indexes: CreateIndex[] = [];
  /** SQLite's columns of type INTEGER. One that is the whole primary key numbers its rows. */
  readonly rowIdCandidates = new Set<string>();

  constructor(
    private readonly reader: Reader,
    readonly table: QualifiedName,
  ) {}

  /** In MySQL and Transact-SQL an index's name is its table's own, and in the grid it is the schema's. */
  indexName(name: string): string {
    return this.reader.p.dialect === 'sqlite' ? name : `${this.table.name}_${name}`;
  }

  /** The check that stands for a column's ENUM or UNSIGNED. */
  typeCheckName(column: string): string {
    return `${this.table.name}_${column}_type`;
  }

  /** The constraints in the grid's terms, and apart from them the foreign keys that must wait for their parents. */
  finishConstraints(): { constraints: Constraint[]; waiting: ForeignKey[] } {
    const { p, translator } = this.reader;
    const { schema, warnings } = p.context;
    const scope = new Scope();
    scope.sources.push({
      name: this.table.name,
      columns: [...this.columns, ...(schema.table(this.table)?.columns ?? [])],
    });
    const mayWait = p.dialect === 'sqlite' || schema.setting('foreign_key_checks') === 'off';
    const child = { ...this.table, schema: this.table.schema ?? schema.currentSchema };
    const waiting: ForeignKey[] = [];
    const constraints = this.constraints.flatMap((constraint): Constraint[] => {
      if (constraint.kind === 'check')
        return [{ ...constraint, condition: translator.condition(constraint.condition, scope) }];
      if (constraint.kind !== 'foreignKey') return [constraint];
      // MySQL looks for the parent beside the child.
      const parentSchema = constraint.parent.schema ?? (p.dialect === 'mysql' ? this.table.schema : undefined);
      const key = { ...constraint, parent: { ...constraint.parent, schema: parentSchema } };
      if (!mayWait || key.parent.name === child.name || hasParentKey({ child, constraint: key }, schema)) return [key];
      warnings.add(
        `the foreign key to "${key.parent.name}" takes effect once this connection has created that table's key`,
      );
      waiting.push({ child, constraint: { ...key, parent: { ...key.parent, schema: parentSchema ?? child.schema } } });
      return [];
    });
    return { constraints, waiting };
  }
}

export function identifier(name: string, position: number): Identifier {
  return { kind: 'identifier', position, name };
}
