import { ALL_ROWS } from '../../protocol/requests.js';
import type { CommandTree } from '../../sql/trees/command-tree.js';
import type { QueryResult, Value } from '../api.js';
import { readFirstRow, readPages } from '../cursor-stream.js';
import { QueryError } from '../errors.js';
import { Call, type CallSink } from '../wire/call.js';
import { type BoundStatement, executeRequest, requestOptionsOf } from '../wire/execute-request.js';
import { type Argument, arrange, typesOf } from './arguments.js';
import { type CommandSource, describe, type Route, requireTree, type SqlText, sourceOfTree } from './command-source.js';
import type { Parameter } from './parameter.js';

export type Page = QueryResult<Value[]>;

export interface InvocationParts extends Route {
  readonly source: CommandSource;
  readonly given: readonly Argument[];
  readonly timeoutMs: number;
}

/** One use of a command, with its properties as they were at the call. Later changes to the command do not reach it. */
export class Invocation implements InvocationParts {
  readonly sink: CallSink;
  readonly hasDialect: boolean;
  readonly signal: AbortSignal | undefined;
  readonly source: CommandSource;
  readonly given: readonly Argument[];
  readonly timeoutMs: number;

  constructor(parts: InvocationParts) {
    this.sink = parts.sink;
    this.hasDialect = parts.hasDialect;
    this.signal = parts.signal;
    this.source = parts.source;
    this.given = parts.given;
    this.timeoutMs = parts.timeoutMs;
  }

  /** `route` may be that of a later call. */
  async tree(route: Route = this): Promise<CommandTree> {
    return requireTree(await this.source.toTree(route, this.given.length));
  }

  /** The same use, of a tree that has the same parameters in the same order. */
  async withTree(tree: object): Promise<Invocation> {
    const { args } = await this.arranged();
    const given = args.map((argument) => ({ ...argument, name: undefined }));
    return new Invocation({ ...this, source: sourceOfTree(tree, false), given });
  }

  /** The statement, and the arguments in the order of its parameters. */
  async arranged(): Promise<{ text: SqlText; args: readonly Argument[] }> {
    const { source, given } = this;
    const text = await source.sqlText(given.length);
    const hasNames = given.some(({ name }) => name !== undefined);
    return { text, args: hasNames ? arrange(given, await source.placeholders(this, text)) : given };
  }

  bind({ sql, gridSql }: SqlText, args: readonly Argument[]): BoundStatement {
    const options = { ...requestOptionsOf(this), types: typesOf(args), gridSql };
    return { sql, set: args.map(({ value }) => value), options };
  }

  /** Has the server check names and types, with the command's parameters if it has all of them yet. */
  async check(keepTransaction: boolean): Promise<void> {
    const { source, given } = this;
    const text = await source.sqlText(given.length);
    const { parameters } = await describe(this, text, { lenient: true, keepTransaction });
    const args = parameters.length === given.length ? arrange(given, source.placeholdersOf(text, parameters)) : [];
    const needsTypes = parameters.some(({ type }) => type === 'unknown');
    // Only its values can show whether a statement such as SELECT ? + ? is sound.
    if (needsTypes || args.length > 0) {
      const set = args.map(({ value }) => value);
      await describe(this, text, { parameters: set, types: typesOf(args), keepTransaction });
    }
  }

  async readAll(): Promise<Page> {
    const { bound, takeOutputs } = await this.start();
    const call = new Call<Page>(executeRequest(bound, ALL_ROWS), { signal: this.signal, rowMode: 'array' });
    return takeOutputs(await call.sendThrough(this.sink));
  }

  async readFirstRow(): Promise<Page> {
    const { bound, takeOutputs } = await this.start();
    return takeOutputs(await readFirstRow(this.sink, bound, { signal: this.signal, rowMode: 'array' }));
  }

  async *readPages(pageRows: number | undefined): AsyncGenerator<Page, void> {
    const { bound, takeOutputs } = await this.start();
    for await (const page of readPages<Value[]>(this.sink, bound, {
      signal: this.signal,
      rowMode: 'array',
      pageRows,
    })) {
      yield takeOutputs(page);
    }
  }

  private async start(): Promise<{ bound: BoundStatement; takeOutputs: (page: Page) => Page }> {
    const { text, args } = await this.arranged();
    const outputs = args.some(({ output }) => output !== undefined) ? await this.outputsOf(text, args) : [];
    const takeOutputs = (page: Page): Page => {
      for (const [parameter, column] of outputs) parameter.value = page.rows[0]?.[column];
      return page;
    };
    return { bound: this.bind(text, args), takeOutputs };
  }

  /** The column of a CALL's one row that each output comes back in. */
  private async outputsOf(text: SqlText, args: readonly Argument[]): Promise<[Parameter, number][]> {
    const { parameters, columns } = await describe(this, text, {});
    return args.flatMap(({ output, name }, index): [Parameter, number][] => {
      if (output === undefined) return [];
      const column = columns?.findIndex((each) => each.name === parameters[index]?.column) ?? -1;
      if (column >= 0) return [[output, column]];
      const message = `parameter ${name === undefined ? index + 1 : `:${name}`} is an output, but the statement gives no value for it`;
      throw new QueryError({ code: '42P02', message });
    });
  }
}
