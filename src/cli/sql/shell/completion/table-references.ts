import { CONTINUING_WORDS, RESERVED_WORDS } from '../../../../sql/syntax/lexer/keywords.js';
import type { TableName } from '../../commands/script-command.js';
import { isName, keyOf, type Token } from '../../tokens.js';

export interface TableReference extends TableName {
  /** The alias, or else the name. */
  readonly label: string;
}

const BEFORE_TABLE = new Set('from join into update table view references exists'.split(' '));
const FIRST_BEFORE_TABLE = new Set('describe desc truncate copy analyze'.split(' '));
const CLAUSES = new Set('select from where group having order limit set values returning window'.split(' '));

/** Whether a table's name belongs at `index` of a statement's tokens. */
export function isTablePlace(tokens: readonly Token[], index: number): boolean {
  const previous = keyOf(tokens[index - 1]);
  if (previous === ',') return clauseAt(tokens, index) === 'from';
  if (previous === 'on') return ['create', 'comment'].includes(keyOf(tokens[0])) && clauseAt(tokens, index) === '';
  return BEFORE_TABLE.has(previous) || (index === 1 && FIRST_BEFORE_TABLE.has(previous));
}

/** The tables that a statement names, in its subqueries too. */
export function tableReferences(tokens: readonly Token[]): TableReference[] {
  return tokens.flatMap((first, index) => {
    if (!isFreeName(first) || !isTablePlace(tokens, index)) return [];
    const isQualified = keyOf(tokens[index + 1]) === '.' && isName(tokens[index + 2]);
    const nameAt = isQualified ? index + 2 : index;
    const alias = tokens[keyOf(tokens[nameAt + 1]) === 'as' ? nameAt + 2 : nameAt + 1];
    const name = tokens[nameAt].value;
    return { schema: isQualified ? first.value : undefined, name, label: isFreeName(alias) ? alias.value : name };
  });
}

/** Whether a token is a name, and not a keyword that goes on with the statement. */
export function isFreeName(token: Token | undefined): boolean {
  return isName(token) && !RESERVED_WORDS.has(keyOf(token)) && !CONTINUING_WORDS.has(keyOf(token));
}

/** The word that opens the clause around `index`, within the nearest parentheses. */
function clauseAt(tokens: readonly Token[], index: number): string {
  for (let at = index - 1, depth = 0; at >= 0 && depth >= 0; at--) {
    const key = keyOf(tokens[at]);
    depth += Number(key === ')') - Number(key === '(');
    if (depth === 0 && CLAUSES.has(key)) return key;
  }
  return '';
}
