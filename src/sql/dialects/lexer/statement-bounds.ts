import { wordSet } from '../../syntax/lexer/word-set.js';
import type { Dialect } from '../dialect.js';

/** Follows the tokens of one statement, to say where it ends. A key is a word in lower case, a symbol, or ''. */
export interface StatementBounds {
  /** Whether the token, which is not yet seen, starts the next statement. */
  endsBefore(key: string): boolean;
  see(key: string): void;
}

export function statementBounds(dialect: Dialect): StatementBounds {
  if (dialect === 'mysql') return { endsBefore: (key) => key === ';', see: () => {} };
  return dialect === 'sqlite' ? new SqliteBounds() : new TransactSqlBounds();
}

/** A trigger's body has semicolons, and ends with `; END`. */
class SqliteBounds implements StatementBounds {
  private head = '';
  private previous = '';
  private isInTrigger = false;

  endsBefore(key: string): boolean {
    return key === ';' && !this.isInTrigger;
  }

  see(key: string): void {
    if (key === 'trigger' && /^create (temp |temporary )?$/.test(this.head)) this.isInTrigger = true;
    if (key === 'end' && this.previous === ';') this.isInTrigger = false;
    if (this.head.length < 20) this.head += `${key} `;
    this.previous = key;
  }
}

/** Reserved words that can start a statement. */
const STARTERS =
  wordSet(`select insert update delete merge create alter drop truncate set use begin commit rollback save
  print exec execute declare if while grant revoke deny dbcc with`);
/** After these, such a word goes on with the statement. */
const JOINERS = wordSet('union all except intersect as on for then , grant revoke deny');
const PROGRAM = /^(if |while |begin (?!tran)\S|(create |alter |create or alter )(proc|procedure|function|trigger) )/;
const GUARDED_DROP = /^if (object_id \( \) is not null|exists \( \)) drop /;
const HEAD_LENGTH = 60;

/**
 * Transact-SQL needs no semicolons, so a statement also ends where a word that starts one cannot go on with it. Control
 * flow and procedures run to the next GO, so that no statement is taken out of the IF that guards it.
 */
class TransactSqlBounds implements StatementBounds {
  /** The first keys outside parentheses. */
  private head = '';
  private previous = '';
  private depth = 0;
  /** The starters that the statement still lacks. */
  private awaited: readonly string[] = [];

  endsBefore(key: string): boolean {
    if (this.head === '' || (PROGRAM.test(this.head) && !GUARDED_DROP.test(this.head))) return false;
    if (key === ';') return true;
    // In SET NOCOUNT ON, the ON is the last word.
    if (this.head.startsWith('set ')) return STARTERS.has(key) && key !== 'with' && this.depth === 0;
    if (this.depth > 0 || !STARTERS.has(key) || JOINERS.has(this.previous) || this.awaited.includes(key)) return false;
    if (key === 'if') return !/(^| )drop /.test(this.head) || !DROPPABLE.has(this.previous);
    // The referential actions SET NULL and SET DEFAULT.
    if (key === 'set') return this.previous !== 'delete' && this.previous !== 'update';
    return key !== 'with';
  }

  see(key: string): void {
    if (key === ')') this.depth--;
    if (this.depth <= 0) {
      this.awaited = this.awaitedAfter(key);
      if (this.head.length < HEAD_LENGTH) this.head += `${key} `;
    }
    if (key === '(') this.depth++;
    this.previous = key;
  }

  private awaitedAfter(key: string): readonly string[] {
    if (key === 'with' && this.head === '') return ['select', 'insert', 'update', 'delete', 'merge'];
    if (key === 'alter' && this.head === '') return ['alter', 'drop', 'set'];
    if (key === 'insert') return ['select', 'exec', 'execute'];
    if (key === 'update' && this.previous !== 'on') return ['set'];
    if (key === 'or' && this.head === 'create ') return ['alter'];
    const isAnswer = (STARTERS.has(key) && key !== 'with') || ['values', 'add', 'constraint'].includes(key);
    return isAnswer ? [] : this.awaited;
  }
}

const DROPPABLE = wordSet('table view index schema database column constraint procedure proc function trigger');
