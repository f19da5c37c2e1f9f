import { SqlError } from '../../sql-error.js';
import type { AlterTable } from '../../syntax/tree/table.js';
import type { ForeignKey, SchemaView } from '../schema-view.js';

const MAX_VARIABLES = 1000;
const MAX_VARIABLE_LENGTH = 8192;
const MAX_WAITING_KEYS = 10_000;

/** What a connection remembers between its statements, beyond the grid's own settings. */
export class DialectState {
  autocommit = true;
  sqlMode = '';
  /** The name that the latest BEGIN gave. */
  transactionName: string | undefined;
  /** MySQL's `@name`, in which dumps keep settings to restore them at their end. */
  private readonly variables = new Map<string, string>();
  /** Foreign keys that were declared before the key that they refer to. */
  private waitingKeys: readonly ForeignKey[] = [];

  get missingParents(): string[] {
    return [...new Set(this.waitingKeys.map(({ constraint }) => constraint.parent.name))];
  }

  variable(name: string): string {
    return this.variables.get(name) ?? '';
  }

  setVariable(name: string, value: string): void {
    if (value.length > MAX_VARIABLE_LENGTH || (this.variables.size >= MAX_VARIABLES && !this.variables.has(name))) {
      throw new SqlError(
        '54000',
        `a connection may have ${MAX_VARIABLES} variables of ${MAX_VARIABLE_LENGTH} characters`,
      );
    }
    this.variables.set(name, value);
  }

  /** The effect that sets the transaction's name, if that is a change. */
  nameTransaction(name: string | undefined): (() => void) | undefined {
    if (name === this.transactionName) return undefined;
    return () => {
      this.transactionName = name;
    };
  }

  /** Returns a function that puts the waiting keys back as they are now. */
  checkpoint(): () => void {
    const { waitingKeys } = this;
    return () => {
      this.waitingKeys = waitingKeys;
    };
  }

  /** The effect that adds waiting keys, if there are any. Their names must have schemas: the search path may change. */
  waitFor(keys: readonly ForeignKey[]): (() => void) | undefined {
    if (keys.length === 0) return undefined;
    if (this.waitingKeys.length + keys.length > MAX_WAITING_KEYS) {
      throw new SqlError('54000', `at most ${MAX_WAITING_KEYS} foreign keys can wait for their tables`);
    }
    return () => {
      this.waitingKeys = [...this.waitingKeys, ...keys];
    };
  }

  /** The statements that add the keys which can now be made. Those of a table that has gone are forgotten. */
  takeDueKeys(schema: SchemaView): AlterTable[] {
    const living = this.waitingKeys.filter(({ child }) => schema.table(child) !== undefined);
    const due = living.filter((key) => hasParentKey(key, schema));
    this.waitingKeys = living.filter((key) => !due.includes(key));
    return due.map(({ child, constraint }) => ({
      kind: 'alterTable',
      position: 0,
      name: { kind: 'qualifiedName', position: 0, schema: child.schema, name: child.name },
      ifExists: false,
      actions: [{ kind: 'addConstraint', position: 0, constraint }],
    }));
  }
}

export function hasParentKey({ constraint: { parent, parentColumns } }: ForeignKey, schema: SchemaView): boolean {
  const shape = schema.table(parent);
  if (parentColumns.length === 0) return Boolean(shape?.primaryKey.length);
  const isTheKey = (key: readonly string[]): boolean =>
    key.length === parentColumns.length && parentColumns.every(({ name }) => key.includes(name));
  return shape?.uniqueKeys.some(isTheKey) ?? false;
}
