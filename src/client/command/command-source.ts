import type { DescribeBody } from '../../protocol/replies.js';
import type { RequestOptions } from '../../protocol/request-options.js';
import { DESCRIBE } from '../../protocol/requests.js';
import { SqlError } from '../../sql/sql-error.js';
import type { CommandTree } from '../../sql/trees/command-tree.js';
import { plainCopy } from '../../sql/trees/plain-copy.js';
import { QueryError } from '../errors.js';
import { Call } from '../wire/call.js';
import type { Destination } from '../wire/destinations.js';
import { toStatementText } from '../wire/parameter-set.js';
import type { Placeholder } from './arguments.js';
import type { CommandType } from './command-options.js';

const NAME_PART = String.raw`(?:[\p{L}_][\p{L}\p{N}_$]*|"(?:[^"]|"")+")`;
const QUALIFIED_NAME = new RegExp(String.raw`^\s*${NAME_PART}(?:\.${NAME_PART})?\s*$`, 'u');

/** Where a command's requests go, and what cancels them. */
export interface Route extends Destination {
  readonly signal: AbortSignal | undefined;
}

export interface SqlText {
  readonly sql: string;
  /** The driver wrote it, so it is not in the connection's dialect. */
  readonly gridSql?: true;
  /** Known without asking the server, for the SQL of a tree. */
  readonly placeholders?: readonly Placeholder[];
}

/** The parser and printer are most of the driver's code, so only programs that use trees load them. */
export function loadTrees(): Promise<typeof import('./tree-work.js')> {
  return import('./tree-work.js');
}

export function describe(route: Route, { sql, gridSql }: SqlText, options: RequestOptions): Promise<DescribeBody> {
  return new Call<DescribeBody>([DESCRIBE, 0, sql, { gridSql, ...options }], route).sendThrough(route.sink);
}

export function requireTree(tree: CommandTree | null): CommandTree {
  if (tree !== null) return tree;
  throw new QueryError({
    code: '0A000',
    message: 'the text has no tree, since it does not translate to one statement',
  });
}

/** Checks no more than that the tree is an object, and, if it is to be copied, that it can be. */
export function sourceOfTree(tree: object, copy: boolean): CommandSource {
  if (typeof tree !== 'object' || tree === null) {
    throw new QueryError({ code: '22023', message: 'a command tree must be an object' });
  }
  try {
    return new CommandSource('', 'text', copy ? (plainCopy(tree) as object) : tree);
  } catch (error) {
    throw error instanceof SqlError ? new QueryError({ code: error.code, message: error.message }) : error;
  }
}

/** What a command runs: text of some type, or a tree. It never changes, so it can keep what is learnt about it. */
export class CommandSource {
  private printed: SqlText | undefined;
  private described: readonly Placeholder[] | undefined;

  constructor(
    readonly text: string,
    readonly type: CommandType,
    /** Not yet checked. It is used in place of the text. */
    readonly tree?: object,
  ) {}

  /** A procedure is called with as many arguments as the command has parameters. */
  async sqlText(argumentCount: number): Promise<SqlText> {
    if (this.tree !== undefined) {
      this.printed ??= (await loadTrees()).sqlTextOf(this.tree);
      return this.printed;
    }
    const text = toStatementText(this.text);
    if (text.trim() === '') throw new QueryError({ code: '42601', message: 'the command has no text' });
    if (this.type === 'text') return { sql: text };
    if (this.type !== 'table' && this.type !== 'storedProcedure') {
      throw new QueryError({ code: '22023', message: "a command's type must be text, storedProcedure or table" });
    }
    if (!QUALIFIED_NAME.test(text)) {
      throw new QueryError({ code: '42602', message: `the text of a command of type ${this.type} must be a name` });
    }
    const marks = new Array(argumentCount).fill('?').join(', ');
    return { sql: this.type === 'table' ? `SELECT * FROM ${text}` : `CALL ${text}(${marks})`, gridSql: true };
  }

  /**
   * Text that does not parse gives a tree of kind `invalid`, and a dialect's text that is not one statement in the
   * grid's SQL gives null. Any other mistake throws.
   */
  async toTree(route: Route | undefined, argumentCount: number): Promise<CommandTree | null> {
    const trees = await loadTrees();
    if (this.tree !== undefined) return trees.checkTree(this.tree);
    const text = await this.sqlText(argumentCount);
    if (route === undefined || !this.isTranslatedBy(route)) return trees.parseTree(text.sql);
    const { sql, parameters } = await describe(route, text, { translate: true, keepTransaction: true });
    const names = parameters.map(({ name }) => name);
    return typeof sql === 'string' ? trees.nameParameters(trees.parseTree(sql), names) : null;
  }

  isTranslatedBy(route: Route | undefined): boolean {
    return route?.hasDialect === true && this.tree === undefined && this.type === 'text';
  }

  /** The server is asked once, except about a procedure, whose parameters DDL can change. */
  async placeholders(route: Route, text: SqlText): Promise<readonly Placeholder[]> {
    const known = text.placeholders ?? this.described;
    if (known) return known;
    const placeholders = this.placeholdersOf(text, (await describe(route, text, { lenient: true })).parameters);
    if (this.type !== 'storedProcedure') this.described = placeholders;
    return placeholders;
  }

  placeholdersOf(text: SqlText, described: DescribeBody['parameters']): readonly Placeholder[] {
    return text.placeholders ?? (this.type === 'storedProcedure' ? described : described.map(({ name }) => ({ name })));
  }
}
