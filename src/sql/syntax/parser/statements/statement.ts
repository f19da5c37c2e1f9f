import { wordSet } from '../../lexer/word-set.js';
import type { DdlStatement, Statement } from '../../tree/statement.js';
import { parseAlterUser, parseCreateUser, parseDropUser, parseGrant } from '../ddl/access.js';
import { parseAlter, parseRename } from '../ddl/alter-table.js';
import { parseComment } from '../ddl/comment.js';
import { parseCreate } from '../ddl/create.js';
import { parseDrop, parseTruncate } from '../ddl/drop.js';
import type { Parser } from '../parser.js';
import { parseCall } from './call.js';
import { parseCopy } from './copy.js';
import { parseExplain } from './explain.js';
import { parseMaintenance } from './maintenance.js';
import { parseDeallocate, parseExecute, parsePrepare } from './prepared.js';
import { parseResetOrShow, parseSet } from './settings.js';
import { parseBegin, parseRelease, parseSavepoint, parseTransactionEnd } from './transaction.js';
import { atQueryOrWrite, parseQueryOrWrite } from './write.js';

type Rule = (p: Parser) => Statement;

const RULES = new Map<string, Rule>([
  ['begin', parseBegin],
  ['start', parseBegin],
  ['commit', parseTransactionEnd],
  ['end', parseTransactionEnd],
  ['rollback', parseTransactionEnd],
  ['abort', parseTransactionEnd],
  ['savepoint', parseSavepoint],
  ['release', parseRelease],
  ['create', ddl(orUser(parseCreate, parseCreateUser))],
  ['alter', ddl(orUser(parseAlter, parseAlterUser))],
  ['rename', ddl(parseRename)],
  ['drop', ddl(orUser(parseDrop, parseDropUser))],
  ['grant', parseGrant],
  ['revoke', parseGrant],
  ['truncate', ddl(parseTruncate)],
  ['comment', ddl(parseComment)],
  ['call', parseCall],
  ['{', parseCall],
  ['copy', parseCopy],
  ['explain', parseExplain],
  ['set', parseSet],
  ['reset', parseResetOrShow],
  ['show', parseResetOrShow],
  ['prepare', parsePrepare],
  ['execute', parseExecute],
  ['deallocate', parseDeallocate],
  ['discard', parseDiscard],
  ['vacuum', parseMaintenance],
  ['analyze', parseMaintenance],
  ['analyse', parseMaintenance],
]);

/** Statements of PostgreSQL and Derby that are refused by name, so that users do not look for a typing mistake. */
const MISSING_STATEMENTS = wordSet(
  `checkpoint close cluster declare do fetch import listen load lock merge move notify reassign
   refresh reindex security unlisten`,
);

export function parseAnyStatement(p: Parser): Statement {
  if (atQueryOrWrite(p)) return parseQueryOrWrite(p);
  if (p.atStatementEnd()) return { kind: 'empty', position: p.position };
  const { key } = p.token;
  const rule = RULES.get(key);
  if (rule !== undefined) return rule(p);
  if (MISSING_STATEMENTS.has(key)) throw p.unsupported(key.toUpperCase());
  throw p.unexpected('a statement such as SELECT, INSERT, UPDATE, DELETE, CREATE, DROP or CALL');
}

function orUser(
  rule: (p: Parser) => DdlStatement,
  userRule: (p: Parser, position: number) => DdlStatement,
): (p: Parser) => DdlStatement {
  return (p) => {
    const { key, position } = p.token;
    return p.acceptPhrase(key, 'user') ? userRule(p, position) : rule(p);
  };
}

function ddl(rule: (p: Parser) => DdlStatement): Rule {
  return (p) => {
    const statement = rule(p);
    if (statement.kind !== 'createTable' || statement.as === undefined) p.parameters.refuseAny();
    return statement;
  };
}

function parseDiscard(p: Parser): Statement {
  const { position } = p.advance();
  const what = p.expectOneOf('all', 'plans', 'sequences', 'temp', 'temporary');
  if (what !== 'all') throw p.unsupported(`DISCARD ${what.toUpperCase()}`, position);
  return { kind: 'discardAll', position };
}
