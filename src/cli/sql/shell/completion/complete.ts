import type { CompleterResult } from 'node:readline';
import type { Dialect } from '../../../../sql/dialects/dialect.js';
import { quoteName } from '../../../../sql/syntax/printer/spelling.js';
import { LISTINGS } from '../../commands/script-command.js';
import { printable } from '../../output/printable.js';
import { isName, keyOf, readTokens, type Token } from '../../tokens.js';
import { CLAUSE_WORDS, DEFINITION_WORDS, FOLLOWERS, OPERAND_WORDS, STATEMENT_WORDS } from './keywords.js';
import type { KnownNames, KnownTable } from './known-names.js';
import { isFreeName, isTablePlace, type TableReference, tableReferences } from './table-references.js';

/** Text further from the cursor than this is not searched for tables. */
const MAX_CONTEXT_TOKENS = 2000;
const MAX_CHOICES = 500;
const ENDS_OPERAND = new Set([
  'null',
  'true',
  'false',
  'end',
  'asc',
  'desc',
  'left',
  'right',
  'inner',
  'outer',
  'cross',
]);

interface Choices {
  readonly names?: readonly string[];
  /** Names that a dot follows. */
  readonly qualifiers?: readonly string[];
  /** Offered only if no name fits. */
  readonly keywords?: readonly string[];
}

/** The choices for the word that ends at the cursor, and that word. `after` is read for the tables that it names. */
export function complete(before: string, after: string, known: KnownNames, dialect?: Dialect): CompleterResult {
  const quote = dialect === 'mysql' ? '`' : '"';
  // With a letter added, the last token is the word at the cursor, unless the cursor is in a comment.
  const tokens = readTokens(`${before}x`, dialect).slice(-MAX_CONTEXT_TOKENS);
  const current = tokens.pop();
  if (current === undefined || current.end <= before.length) return [[], ''];
  const typed = before.slice(current.start);
  if (current.kind !== 'word' && !typed.startsWith(quote)) return [[], ''];

  const earlier = tokens.slice(tokens.findLastIndex((token) => keyOf(token) === ';') + 1);
  const later = readTokens(after, dialect, MAX_CONTEXT_TOKENS);
  const end = later.findIndex((token) => keyOf(token) === ';');
  const gap: Token = { ...current, kind: 'other', value: '' };
  const references = tableReferences([...earlier, gap, ...(end < 0 ? later : later.slice(0, end))]);
  return [matching(typed, quote, choicesAfter(earlier, references, known)), typed];
}

function choicesAfter(earlier: readonly Token[], references: readonly TableReference[], known: KnownNames): Choices {
  if (earlier.length === 0) return { keywords: STATEMENT_WORDS };
  const first = keyOf(earlier[0]);
  const previous = keyOf(earlier.at(-1));
  const visible = known.tables.filter((table) => table.isVisible);
  const columnsOf = (tables: readonly TableReference[]): string[] =>
    tables.flatMap((table) => findTable(known, table)?.columns ?? []);

  if (previous === '.') {
    const qualifier = earlier.at(-2);
    if (!isName(qualifier)) return {};
    const labelled = references.filter(({ label }) => label === qualifier.value);
    const inSchema = known.tables.filter(({ schema }) => isSameSchema(schema, qualifier.value));
    const isTable = isTablePlace(earlier, earlier.length - 2) || (labelled.length === 0 && inSchema.length > 0);
    if (isTable) return { names: inSchema.map(({ name }) => name) };
    return { names: columnsOf(labelled.length > 0 ? labelled : [{ name: qualifier.value, label: '' }]) };
  }
  if (first === 'show') {
    if (earlier.length < 3) return { keywords: earlier.length === 1 ? LISTINGS : ['in', 'from'] };
    if (previous === 'in') return { names: known.schemas };
  }
  if (isTablePlace(earlier, earlier.length)) {
    return { names: visible.map(({ name }) => name), qualifiers: known.schemas, keywords: ['if'] };
  }
  const followers = FOLLOWERS.get(previous);
  if (followers !== undefined) return { keywords: followers };

  const isDefinition = ['create', 'alter', 'drop'].includes(first) && !earlier.some((each) => keyOf(each) === 'select');
  if (endsOperand(earlier)) return { keywords: isDefinition ? DEFINITION_WORDS : CLAUSE_WORDS };
  if (isDefinition) return { names: columnsOf(references), keywords: DEFINITION_WORDS };
  // A select list is typed before its FROM.
  if (references.length === 0) return { names: visible.flatMap(({ columns }) => columns), keywords: OPERAND_WORDS };
  const qualifiers = references.length > 1 ? references.map(({ label }) => label) : [];
  return { names: columnsOf(references), qualifiers, keywords: OPERAND_WORDS };
}

/** Whether what follows is a keyword or an operator, and not a name. */
function endsOperand(tokens: readonly Token[]): boolean {
  const last = tokens[tokens.length - 1];
  const key = keyOf(last);
  if (key === '*') return ['select', 'distinct', ',', '.'].includes(keyOf(tokens.at(-2)));
  if (last.kind === 'other') return /^[)\]\d?]/.test(key);
  return last.kind === 'string' || ENDS_OPERAND.has(key) || (key !== 'by' && isFreeName(last));
}

function findTable({ tables }: KnownNames, { schema, name }: TableReference): KnownTable | undefined {
  const named = tables.filter((table) => table.name === name);
  if (schema !== undefined) return named.find((table) => isSameSchema(table.schema, schema));
  return named.find((table) => table.isVisible) ?? named[0];
}

function isSameSchema(listed: string, typed: string): boolean {
  return listed === typed || (listed === 'app' && typed === 'public');
}

/** Letter case does not matter in what is typed. Keywords take its case, and names get the quotes that they need. */
function matching(typed: string, quote: string, { names = [], qualifiers = [], keywords = [] }: Choices): string[] {
  const isQuoted = typed.startsWith(quote);
  const start = (isQuoted ? typed.slice(1) : typed).toLowerCase();
  const fits = (name: string): boolean => name.toLowerCase().startsWith(start) && printable(name) === name;
  const spell = (name: string): string =>
    isQuoted || quoteName(name) !== name ? quote + name.replaceAll(quote, quote + quote) + quote : name;
  let choices = names.filter(fits).map(spell);
  if (choices.length === 0 || start === '') choices.push(...qualifiers.filter(fits).map((name) => `${spell(name)}.`));
  if (choices.length === 0 && !isQuoted) {
    choices = keywords.filter(fits).map((word) => `${/^[a-z]/.test(typed) ? word : word.toUpperCase()} `);
  }
  choices = [...new Set(choices)].sort();
  // The last is kept, so that the choices have no longer a common start than all of them have.
  return choices.length > MAX_CHOICES ? [...choices.slice(0, MAX_CHOICES - 1), ...choices.slice(-1)] : choices;
}
