import type { Notice } from '../sql-error.js';
import { SqlError } from '../sql-error.js';
import type { Token } from '../syntax/lexer/lexer.js';
import { wordSet } from '../syntax/lexer/word-set.js';
import { parseTableName } from '../syntax/parser/names.js';
import type { Statement } from '../syntax/tree/statement.js';
import { type Grammar, rewriteWithLibrary } from './adapter/library-reader.js';
import type { Dialect } from './dialect.js';
import { DialectParser } from './grammar/dialect-parser.js';
import { parseTokens } from './grammar/parse-tokens.js';
import { tokenize } from './lexer/tokenize.js';
import { afterGroup } from './lexer/tokens.js';
import type { TranslationContext } from './meaning/expression-translator.js';
import { withWrittenNames } from './meaning/result-names.js';
import { checkGrowth, StatementTranslator } from './meaning/statement-translator.js';
import type { SchemaView } from './schema-view.js';
import { splitDialectScript } from './split-dialect-script.js';
import { translateAlter } from './statements/alter.js';
import { translateCreate } from './statements/create.js';
import type { DialectState } from './statements/dialect-state.js';
import { translateDrop, translateGuardedDrop } from './statements/drop.js';
import type { Outcome, Reader } from './statements/reader.js';
import { translateMysqlSet, translatePragma, translateTransactSqlSet, translateUse } from './statements/settings.js';
import { translateOwnTableWrite } from './statements/sqlite-tables.js';
import {
  atSetTransaction,
  translateBegin,
  translateNamedEnd,
  translateSetTransaction,
} from './statements/transactions.js';
import { Warnings } from './warnings.js';

export interface Translation extends Outcome {
  readonly parameterNames: readonly (string | undefined)[];
  readonly notices: readonly Notice[];
}

export interface TranslationOptions {
  readonly dialect: Dialect;
  readonly schema: SchemaView;
  /** It is only read. The translation's `effect` changes it. */
  readonly state: DialectState;
  /** It is called only for a statement that needs it. */
  readonly grammar: Grammar;
}

type Rule = (reader: Reader) => Outcome;

function rules(own: Readonly<Record<string, Rule>>): ReadonlyMap<string, Rule> {
  const shared = {
    create: translateCreate,
    alter: translateAlter,
    drop: translateDrop,
    begin: translateBegin,
    truncate,
    explain,
  };
  return new Map(
    Object.entries({ ...shared, ...own }).flatMap(([words, rule]) => words.split(' ').map((word) => [word, rule])),
  );
}

/** By a statement's first word. Any other is a query, a write, or is written as in the grid. */
const RULES: Readonly<Record<Dialect, ReadonlyMap<string, Rule>>> = {
  mysql: rules({
    set: translateMysqlSet,
    use: translateUse,
    start: translateBegin,
    'lock unlock optimize flush analyze': ignore,
    'show describe desc load handler do prepare execute repair check checksum': refuse,
  }),
  transactsql: rules({
    set: translateTransactSqlSet,
    use: translateUse,
    if: translateGuardedDrop,
    'commit rollback save': translateNamedEnd,
    print: ignore,
    'exec execute while dbcc bulk raiserror throw waitfor deny': refuse,
  }),
  sqlite: rules({ pragma: translatePragma, 'analyze reindex vacuum': ignore, 'attach detach': refuse }),
};

const LIBRARY_STATEMENTS = wordSet('select insert replace update delete with (');

/** One statement of a dialect as statements of the grid, whose positions are in `sql`. Throws `SqlError`. */
export function translate(sql: string, { dialect, schema, state, grammar }: TranslationOptions): Translation {
  const { tokens, parameterNames, spellings } = tokenize(sql, dialect);
  const context = { sql, dialect, schema, warnings: new Warnings() };
  const translator = new StatementTranslator(context);
  if (/no_auto_value_on_zero/i.test(state.sqlMode)) translator.numbersZero = false;
  const p = new DialectParser(tokens, context);
  const data = (part: readonly Token[]): Statement => translator.statement(parseData(part, context, grammar));
  const reader = { p, translator, state, data };
  const rule = atSetTransaction(p) ? translateSetTransaction : RULES[dialect].get(p.token.key);
  let outcome: Outcome;
  if (rule === undefined) {
    const statement = withWrittenNames(data(tokens), spellings);
    outcome = (dialect === 'sqlite' && translateOwnTableWrite(reader, statement)) || { statements: [statement] };
  } else {
    outcome = p.finish(rule(reader), 'statement');
    // A rule may skip the rest of its statement, which must not take another one with it.
    const [, second] = splitDialectScript(sql, dialect);
    if (second !== undefined)
      throw p.mistake('expected only one statement', { position: second.offset, end: sql.length });
  }
  checkGrowth(outcome.statements, tokens.length);
  return { ...outcome, parameterNames, notices: context.warnings.toNotices() };
}

/**
 * The grid's grammar goes first: it is many times quicker, and reads standard SQL that the library refuses or
 * misreads. The library reads the clauses that are a dialect's own. If both fail, the one that got further is right.
 */
function parseData(written: readonly Token[], context: TranslationContext, grammar: Grammar): Statement {
  const tokens = withoutIndexHints(written, context);
  try {
    return parseTokens(tokens, context);
  } catch (error) {
    if (!(error instanceof SqlError) || tokens.some(({ key }) => key === ';')) throw error;
    if (!LIBRARY_STATEMENTS.has(tokens[0]?.key)) throw error;
    const isAtInto = tokens.some(({ key, position }) => key === 'into' && position === error.details.position);
    if (error.code !== '42601' && !(isAtInto && context.dialect === 'transactsql')) throw error;
    try {
      return parseTokens(rewriteWithLibrary(tokens, grammar, context), context);
    } catch (second) {
      if (!(second instanceof SqlError)) throw second;
      const gotFurther = (second.details.position ?? 0) > (error.details.position ?? 0);
      throw second.code !== '42601' || gotFurther ? second : error;
    }
  }
}

/** MySQL's `USE INDEX (…)` and SQLite's `INDEXED BY name`, which neither grammar has. */
function withoutIndexHints(tokens: readonly Token[], { warnings }: TranslationContext): readonly Token[] {
  const kept: Token[] = [];
  for (let at = 0; at < tokens.length; ) {
    const [{ key }, next] = [tokens[at], tokens[at + 1]?.key];
    const isHint =
      next === 'by' ? key === 'indexed' : (next === 'index' || next === 'key') && /^(use|force|ignore)$/.test(key);
    if (isHint) warnings.ignore(`${key} ${next}`);
    else kept.push(tokens[at]);
    at = !isHint ? at + 1 : next === 'by' ? at + 3 : afterGroup(tokens, at);
  }
  return kept;
}

function ignore({ p }: Reader): Outcome {
  const command = p.token.key.toUpperCase();
  const hasInto = p.takeRest().some(({ key }) => key === 'into');
  if (hasInto && command === 'VACUUM') throw p.unsupported('VACUUM INTO', 0);
  p.warnings.ignore(/LOCK/.test(command) ? `${command} TABLES` : command);
  return { statements: [], command };
}

function refuse({ p }: Reader): never {
  throw p.unsupported(`${p.token.key.toUpperCase()} in the ${p.dialect} dialect`);
}

function truncate({ p }: Reader): Outcome {
  const { position } = p.advance();
  p.accept('table');
  return {
    statements: [{ kind: 'truncate', position, tables: [parseTableName(p)], restartIdentity: true, cascade: false }],
  };
}

function explain({ p, data }: Reader): Outcome {
  const { position } = p.advance();
  p.acceptPhrase('query', 'plan');
  const analyze = p.accept('analyze');
  const statement = data(p.takeRest());
  const { kind } = statement;
  if (kind !== 'query' && kind !== 'insert' && kind !== 'update' && kind !== 'delete')
    throw p.unsupported('EXPLAIN of this', position);
  return { statements: [{ kind: 'explain', position, analyze, ignored: [], statement }] };
}
