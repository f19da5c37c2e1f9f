// Objects written back as SQL, in the forms that tools know from PostgreSQL and take apart.
import { quoteName, quoteString } from '../../../../sql/syntax/print.js';
import type { ReferentialAction } from '../../../catalog/definitions.js';
import type { CatalogView } from './catalog-view.js';
import { shownTypeName } from './format-type.js';
import type { PgConstraint, PgIndex, PgProc, PgTable, PgTrigger, PgView } from './pg-objects.js';

export const ACTION_WORDS: Readonly<Record<ReferentialAction, string>> = {
  noAction: 'NO ACTION',
  restrict: 'RESTRICT',
  cascade: 'CASCADE',
  setNull: 'SET NULL',
  setDefault: 'SET DEFAULT',
};

function columnList(table: PgTable, positions: readonly number[]): string {
  return `(${positions.map((position) => quoteName(table.columns[position].name)).join(', ')})`;
}

function tableName(view: CatalogView, table: PgTable, pretty: boolean): string {
  return pretty ? view.shortestName(view.objects.classes, table) : view.qualifiedName(table);
}

export function indexText(view: CatalogView, { name, table, definition, columns }: PgIndex, pretty = false): string {
  const keys = definition.columns.map(
    ({ descending }, at) => quoteName(columns[at].name) + (descending ? ' DESC' : ''),
  );
  const head = `CREATE ${definition.unique ? 'UNIQUE ' : ''}INDEX ${quoteName(name)}`;
  return `${head} ON ${tableName(view, table, pretty)} USING btree (${keys.join(', ')})`;
}

export function constraintText(view: CatalogView, constraint: PgConstraint, pretty = false): string {
  const columns = columnList(constraint.table, constraint.columns);
  switch (constraint.kind) {
    case 'primaryKey':
      return `PRIMARY KEY ${columns}`;
    case 'unique':
      return `UNIQUE ${columns}`;
    case 'check':
      return pretty ? `CHECK (${constraint.sql})` : `CHECK ((${constraint.sql}))`;
    case 'foreignKey': {
      const { index, parentColumns, definition } = constraint;
      const parent = tableName(view, index.table, true) + columnList(index.table, parentColumns);
      const rule = (event: string, action: ReferentialAction): string =>
        action === 'noAction' ? '' : ` ON ${event} ${ACTION_WORDS[action]}`;
      const rules = rule('UPDATE', definition.onUpdate) + rule('DELETE', definition.onDelete);
      return `FOREIGN KEY ${columns} REFERENCES ${parent}${rules}`;
    }
  }
}

export function viewText({ relation }: PgView): string {
  return ` ${relation.definition.sql};`;
}

export function triggerText(view: CatalogView, { name, table, definition }: PgTrigger, pretty = false): string {
  const { event, columns, oldAlias, newAlias, forEachRow, whenSql, statementSql } = definition;
  const parts = [
    `CREATE TRIGGER ${quoteName(name)} AFTER ${event.toUpperCase()}`,
    columns.length > 0 && `OF ${columns.map(quoteName).join(', ')}`,
    `ON ${tableName(view, table, pretty)}`,
    (oldAlias ?? newAlias) && 'REFERENCING',
    oldAlias && `OLD AS ${quoteName(oldAlias)}`,
    newAlias && `NEW AS ${quoteName(newAlias)}`,
    `FOR EACH ${forEachRow ? 'ROW' : 'STATEMENT'}`,
    whenSql && `WHEN (${whenSql})`,
    statementSql,
  ];
  return parts.filter((part) => part).join(' ');
}

export function argumentsText({ definition: { kind, parameters } }: PgProc): string {
  const each = parameters.map(({ mode, name, type }) => {
    const declaration = `${quoteName(name)} ${shownTypeName(type)}`;
    return kind === 'procedure' ? `${mode.toUpperCase()} ${declaration}` : declaration;
  });
  return each.join(', ');
}

export function routineText(view: CatalogView, proc: PgProc): string {
  const { kind, returns, returnsNullOnNullInput, externalName } = proc.definition;
  const lines = [
    `CREATE OR REPLACE ${kind.toUpperCase()} ${view.qualifiedName(proc)}(${argumentsText(proc)})`,
    returns && `RETURNS ${shownTypeName(returns)}`,
    'LANGUAGE JAVASCRIPT',
    returnsNullOnNullInput && 'RETURNS NULL ON NULL INPUT',
    `EXTERNAL NAME ${quoteString(externalName)}`,
  ];
  return `${lines.filter((line) => line).join('\n ')}\n`;
}
