import type { Completion, CompletionSource } from '@codemirror/autocomplete';
import { syntaxTree } from '@codemirror/language';
import { quoteName } from '../../../sql/syntax/printer/spelling.js';
import { splitScript } from '../../../sql/syntax/split-script.js';

export interface ColumnName {
  readonly table_schema: string;
  readonly table_name: string;
  readonly column_name: string;
  readonly data_type: string;
}

const NAME = String.raw`(?:[\p{L}_][\p{L}\d_$]*|"(?:[^"]|"")+")`;
const NAMES = new RegExp(NAME, 'gu');
/** A qualifier and its dot, if any, and as much of a name as has been typed. */
const TYPED = new RegExp(String.raw`(?:(${NAME})\.)?([\p{L}\d_$]*)$`, 'u');
const BEFORE_TABLE = /\b(from|join|into|update|table|truncate|references)\s+$/i;
/** How far back from the cursor a qualified name is looked for. */
const LOOK_BACK = 300;

function unquoted(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase();
}

function options(entries: readonly (readonly [name: string, detail: string])[], boost: number): Completion[] {
  return Array.from(new Map(entries), ([label, detail]) => ({ label, detail, apply: quoteName(label), boost }));
}

function tableOptions(columns: readonly ColumnName[], schema: string): Completion[] {
  const inSchema = columns.filter(({ table_schema }) => table_schema === schema);
  return options(
    inSchema.map(({ table_name }) => [table_name, 'table']),
    1,
  );
}

function columnOptions(columns: readonly ColumnName[], tables: readonly (string | undefined)[]): Completion[] {
  const ofTables = columns.filter(({ table_name }) => tables.includes(table_name));
  return options(
    ofTables.map(({ column_name, data_type }) => [column_name, data_type]),
    2,
  );
}

/** The names that may stand after `qualifier.`, which is a schema, a table, or an alias that follows its table in `words`. */
function qualifiedOptions(columns: readonly ColumnName[], qualifier: string, words: readonly string[]): Completion[] {
  const aliased = words.filter((_, at) => words[words[at + 1] === 'as' ? at + 2 : at + 1] === qualifier);
  return [
    ...tableOptions(columns, qualifier === 'public' ? 'app' : qualifier),
    ...columnOptions(columns, [qualifier, ...aliased]),
  ];
}

/** Offers schemas and tables, and the columns of the tables that the statement names, before or after the cursor. */
export function nameCompletion(knownColumns: () => readonly ColumnName[]): CompletionSource {
  return ({ state, pos, explicit }) => {
    if (/String|Comment/.test(syntaxTree(state).resolveInner(pos, -1).name)) return null;
    const before = state.sliceDoc(Math.max(0, pos - LOOK_BACK), pos);
    const [whole, qualifier, typed] = TYPED.exec(before) as RegExpExecArray;
    if ((whole === '' && !explicit) || /^\d/.test(typed)) return null;
    const statement = splitScript(state.doc.toString()).findLast(({ offset }) => offset <= pos)?.sql ?? '';
    const words = (statement.match(NAMES) ?? []).map(unquoted);
    const columns = knownColumns();
    const found = { from: pos - typed.length, validFor: /^[\p{L}\d_$]*$/u };
    if (qualifier !== undefined) return { ...found, options: qualifiedOptions(columns, unquoted(qualifier), words) };
    const schemas = options(
      columns.map(({ table_schema }) => [table_schema, 'schema']),
      0,
    );
    const wantsTable = BEFORE_TABLE.test(before.slice(0, before.length - typed.length));
    return {
      ...found,
      options: [...(wantsTable ? [] : columnOptions(columns, words)), ...tableOptions(columns, 'app'), ...schemas],
    };
  };
}
