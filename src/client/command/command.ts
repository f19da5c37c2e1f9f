import type { TreeError } from '../../sql/syntax/tree/node.js';
import type { CommandTree } from '../../sql/trees/command-tree.js';
import type { PostProcessing } from '../../sql/trees/post-process.js';
import type { BatchOptions, Notice, Queryable, Row, Value } from '../api.js';
import { QueryError } from '../errors.js';
import { destinations } from '../wire/destinations.js';
import { DataAdapter } from './adapter/data-adapter.js';
import { toArguments } from './arguments.js';
import { CommandBatch } from './command-batch.js';
import type { CommandOptions, CommandType, ExecuteOptions, ReaderType, SetTreeOptions } from './command-options.js';
import { CommandSource, loadTrees, type Route, requireTree, sourceOfTree } from './command-source.js';
import { Invocation } from './invocation.js';
import { Parameter } from './parameter.js';
import { CommandParameters, type ParameterList } from './parameter-list.js';
import type { DataReader } from './readers/data-reader.js';
import { errorsOf, markedTree } from './validation.js';

const WRITING_COMMANDS = ['INSERT', 'PUT', 'UPDATE', 'DELETE'];

/**
 * A statement with its parameters, which can be run again and again. Each call reads the command's properties when
 * it is made. Await a call before making one that depends on it.
 *
 * @example
 * const find = new Command('SELECT watts FROM plugs WHERE id = ?', client, { timeoutMs: 5000 });
 * find.parameters.add(7);
 * console.log(await find.executeScalar());
 */
export class Command implements Disposable {
  /** The client or transaction that it runs on. */
  connection: Queryable | undefined;
  /** Its errors carry this as `commandName`. */
  name: string | undefined;
  /** The server stops a call, a batch, or one fetch of a reader with 57014 after this long. 0, the default, is none. */
  timeoutMs: number;
  /** Rows that a reader asks for at a time. 0 or less stands for the default, 1,000. */
  fetchSize: number;
  readerType: ReaderType;
  /** Readers lock their rows until the transaction ends, as with FOR UPDATE. */
  lockForUpdate: boolean;
  readonly #parameters = new CommandParameters();
  #source: CommandSource;
  #batch = new CommandBatch();
  #notices: readonly Notice[] = [];
  /** What is known holds only while the source is this one. */
  #prepared: CommandSource | undefined;
  #validated: { readonly source: CommandSource; readonly errors: readonly TreeError[] } | undefined;
  /** One for each reader that is open or opening. Aborting it closes the reader. */
  readonly #readers = new Set<AbortController>();
  #isClosed = false;

  constructor(text = '', connection?: Queryable, options: CommandOptions = {}) {
    this.#source = new CommandSource(text, options.type ?? 'text');
    this.connection = connection;
    this.name = options.name;
    this.timeoutMs = options.timeoutMs ?? 0;
    this.fetchSize = options.fetchSize ?? 0;
    this.readerType = options.readerType ?? 'forwardOnly';
    this.lockForUpdate = options.lockForUpdate ?? false;
  }

  /** Empty while the command has a tree. Other text clears the parameters and the batch. */
  get text(): string {
    return this.#source.text;
  }

  set text(text: string) {
    const { type, tree } = this.#source;
    this.#checkOpen();
    if (text === this.text && tree === undefined) return;
    this.#replaceSource(new CommandSource(text, type));
    this.#parameters.clear();
  }

  /** Another type clears the batch, and any tree. */
  get type(): CommandType {
    return this.#source.type;
  }

  set type(type: CommandType) {
    if (type !== this.type) this.#replaceSource(new CommandSource(this.text, type));
  }

  get parameters(): ParameterList {
    return this.#parameters;
  }

  /** The warnings of the last execution. */
  get notices(): readonly Notice[] {
    return this.#notices;
  }

  /** Whether the server has accepted the present text, by `prepare` or by running it. */
  get isPrepared(): boolean {
    return this.#prepared === this.#source;
  }

  get batchSize(): number {
    return this.#batch.size;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** A parameter that has yet to be added to `parameters`. */
  createParameter(name?: string, type?: string, more?: Partial<Parameter>): Parameter {
    this.#checkOpen();
    return new Parameter({ name, type, ...more });
  }

  /** Has the server check and plan the statement now. Running it does that too, so this only finds errors sooner. */
  prepare(options?: ExecuteOptions): Promise<void> {
    return this.#invoke(options, (invocation) => invocation.check(false), 'those set');
  }

  /** Runs the command, and gives the number of rows that it wrote. */
  async executeNonQuery(options?: ExecuteOptions): Promise<number> {
    const { command, rowCount, notices } = await this.#invoke(options, (invocation) => invocation.readAll());
    this.#notices = notices;
    return WRITING_COMMANDS.includes(command) ? rowCount : 0;
  }

  /** Runs the command, and gives the first value of its first row; undefined if there is no row. */
  async executeScalar<T extends Value = Value>(options?: ExecuteOptions): Promise<T | undefined> {
    const { rows, notices } = await this.#invoke(options, (invocation) => invocation.readFirstRow());
    this.#notices = notices;
    return rows[0]?.[0] as T | undefined;
  }

  /** Runs the command, and gives a reader that stands before the first row. */
  executeReader<R = Row>(options?: ExecuteOptions): Promise<DataReader<R>> {
    const { connection, fetchSize, readerType, lockForUpdate } = this;
    return this.#invoke(options, async (invocation) => {
      const closing = new AbortController();
      this.#readers.add(closing);
      closing.signal.addEventListener('abort', () => this.#readers.delete(closing));
      try {
        const { openReader } = await import('./readers/open-reader.js');
        const opened = await openReader<R>(invocation, { connection, fetchSize, readerType, lockForUpdate }, closing);
        this.#notices = opened.notices;
        return opened.reader;
      } catch (error) {
        closing.abort();
        throw error;
      }
    });
  }

  /** Adds a statement without parameters to the batch; or, with no argument, the command's present parameters. */
  addBatch(sql?: string): void {
    this.#checkOpen();
    if (sql !== undefined) {
      this.#batch.addStatement(sql);
      return;
    }
    this.#batch.addArguments(this.#source, toArguments(this.#parameters));
    this.#parameters.areTaken = true;
  }

  clearBatch(): void {
    this.#checkOpen();
    this.#batch = new CommandBatch();
  }

  /** Empties the batch, runs it in one transaction, and gives the rows written by each entry. See `BatchError`. */
  executeBatch(options: Omit<BatchOptions, 'timeoutMs'> = {}): Promise<number[]> {
    const run = (invocation: Invocation): Promise<number[]> => {
      const batch = this.#batch;
      this.clearBatch();
      return batch.run(invocation, options);
    };
    return this.#invoke(options, run, 'none');
  }

  /** An adapter that fills row sets from this command, and writes their changes back. */
  createDataAdapter<R extends object = Row>(): DataAdapter<R> {
    this.#checkOpen();
    return new DataAdapter<R>((options, work) => this.#invoke(options, work));
  }

  /** A copy of the command as a tree, with its post-processing, and with the errors that validation has found. */
  async getTree(): Promise<CommandTree> {
    this.#checkOpen();
    const errors = this.#validated?.source === this.#source ? this.#validated.errors : [];
    return requireTree(await markedTree(this.#source, this.#route(), this.#parameters.length, errors));
  }

  /** Replaces the text by a tree, of this driver or of node-sql-parser. It is checked when it is first used. */
  setTree(tree: CommandTree | object, { copy = true, keepParameters = false }: SetTreeOptions = {}): void {
    this.#replaceSource(sourceOfTree(tree, copy));
    if (!keepParameters) this.#parameters.clear();
  }

  /** Filters, sorts and limits the result of the command's query, which becomes a tree. The parameters stay. */
  async addPostProcessing(steps: PostProcessing): Promise<void> {
    this.#checkChangeable();
    const source = this.#source;
    const before = requireTree(await source.toTree(this.#route(), this.#parameters.length));
    const tree = (await loadTrees()).postProcess(before, steps);
    if (this.#source !== source) {
      throw new QueryError({ code: '55006', message: 'the command was changed while post-processing was being added' });
    }
    this.#replaceSource(sourceOfTree(tree, false));
  }

  /** What is wrong with the command's form, without looking up any name. Empty if nothing is. */
  async validateSyntax(): Promise<readonly TreeError[]> {
    this.#checkOpen();
    const tree = await markedTree(this.#source, this.#route(), this.#parameters.length, []);
    return tree?.kind === 'invalid' ? tree.errors : [];
  }

  /** What `prepare` would find wrong, names and types included. It runs nothing, and leaves a transaction usable. */
  async validateCompletely(options?: ExecuteOptions): Promise<readonly TreeError[]> {
    const invocation = this.#invocation(options, 'those set');
    const errors = await errorsOf(invocation.check(true));
    this.#validated = { source: invocation.source, errors };
    return errors;
  }

  /** The statement that the command runs. For a tree, its parameters are written `$1`, `$2`, and so on. */
  async toSql(): Promise<string> {
    this.#checkOpen();
    return (await this.#source.sqlText(this.#parameters.length)).sql;
  }

  /** Closes its readers and drops its batch. Any later use fails with 55000. */
  close(): void {
    this.#isClosed = true;
    this.#batch = new CommandBatch();
    for (const reader of this.#readers) reader.abort();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #invoke<T>(
    options: ExecuteOptions | undefined,
    work: (invocation: Invocation) => Promise<T>,
    values: Values = 'all',
  ): Promise<T> {
    const commandName = this.name;
    try {
      const invocation = this.#invocation(options, values);
      const outcome = await work(invocation);
      if (values !== 'none') this.#prepared = invocation.source;
      return outcome;
    } catch (error) {
      throw error instanceof QueryError && commandName !== undefined ? Object.assign(error, { commandName }) : error;
    }
  }

  #invocation(options: ExecuteOptions | undefined, values: Values): Invocation {
    this.#checkOpen();
    const route = this.#route(options);
    if (route === undefined) {
      throw new QueryError({ code: '55000', message: "the command's connection must be a client or a transaction" });
    }
    const given = values === 'none' ? [] : toArguments(this.#parameters, values === 'those set');
    return new Invocation({ ...route, source: this.#source, given, timeoutMs: this.timeoutMs });
  }

  #route(options?: ExecuteOptions): Route | undefined {
    const destination = this.connection && destinations.get(this.connection);
    return destination && { ...destination, signal: options?.signal };
  }

  #replaceSource(source: CommandSource): void {
    this.#checkChangeable();
    this.#source = source;
    this.clearBatch();
  }

  #checkChangeable(): void {
    this.#checkOpen();
    if (this.#readers.size > 0) {
      throw new QueryError({ code: '55006', message: 'the command cannot be changed while it has an open reader' });
    }
  }

  #checkOpen(): void {
    if (this.#isClosed) throw new QueryError({ code: '55000', message: 'the command is closed' });
  }
}

/** What a call needs of the parameters: a value in each, only those values that are set already, or nothing. */
type Values = 'all' | 'those set' | 'none';
