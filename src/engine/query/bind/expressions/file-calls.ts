import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type { FunctionCall } from '../../../../sql/syntax/tree/expression.js';
import { openFileTable } from '../../../files/file-tables.js';
import type { FunctionNode } from '../../logical/logical-node.js';
import type { Scope } from '../scope.js';
import { atPosition } from './literals.js';

/** A call of read_csv or read_lines. The file decides the columns, so it must be named in the statement's text. */
export function bindFileCall({ name, args, position }: FunctionCall, { binder }: Scope): FunctionNode {
  const { facts } = binder;
  const { files } = facts;
  if (files === undefined) throw notSupported(`${name} in a view or in another stored expression`, { position });
  if (args.length === 0) throw new SqlError('42883', `${name} takes the name of a file`, { position });
  const texts = args.map((arg) => {
    if (arg.kind === 'string') return arg.text;
    throw notSupported(`an argument of ${name} that is not a string literal`, { position: arg.position });
  });
  facts.usesSession ??= 'reads';
  const known = facts.knownFileColumns?.[facts.fileColumns.length];
  const table = known
    ? { columns: known, rows: () => [] }
    : atPosition(position, () => openFileTable(files, name, texts));
  facts.fileColumns.push(table.columns.map(({ name: column, type }) => ({ name: column, type })));
  return {
    kind: 'function',
    name,
    columns: table.columns.map((column) => ({ ...column })),
    args: [],
    produce: table.rows,
  };
}
