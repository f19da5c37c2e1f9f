import { type Dialect, GRID_SQL_MARK } from '../../sql/dialects/dialect.js';
import { sourcePosition } from '../../sql/dialects/source-position.js';
import { notSupported, SqlError } from '../../sql/sql-error.js';
import { printStatement } from '../../sql/syntax/print.js';
import type { Statement } from '../../sql/syntax/tree/statement.js';
import { typeFamily } from '../../sql/types/type-name.js';
import type { Value } from '../../sql/types/value.js';
import { BatchError } from '../session/batch-error.js';
import type {
  BatchObserver,
  ConnectOptions,
  MaybePromise,
  PreparedStatement,
  PrepareOptions,
  Result,
  Series,
  UpcomingRuns,
} from '../session/connection.js';
import { Session, type SessionHost } from '../session/session.js';
import { isControl } from '../session/statement-tasks.js';
import { DialectSchema } from './dialect-schema.js';
import { type PrintedTranslation, TranslationCache } from './translation-cache.js';

/** A dialect's statement as its client sees it. */
interface TranslatedStatement extends PreparedStatement {
  /** Null for what is translated when it runs, since it acts on the schema or the connection as they are then. */
  readonly data: { readonly prepared: PreparedStatement; readonly translation: PrintedTranslation } | null;
}

const NO_ROWS = { columns: null, rowCount: 0, rows: [], cursor: null };
/** The names under which the dialect's own state is reported and restored. */
const [AUTOCOMMIT, SQL_MODE] = ['autocommit', 'sql_mode'];

interface ReportedSettings {
  readonly own: ReadonlyMap<string, string>;
  readonly autocommit: boolean;
  readonly sqlMode: string;
  readonly all: ReadonlyMap<string, string>;
}

function soleStatementOf({ statements, effect, dataSql }: PrintedTranslation): string | null {
  return statements.length === 1 && effect === undefined ? (dataSql ?? printStatement(statements[0])) : null;
}

function isTranslated(statement: PreparedStatement): statement is TranslatedStatement {
  return 'data' in statement;
}

/** The error, pointing into the dialect's text and not into the SQL that `statement` was printed as. */
function placed(error: unknown, statement: Statement): unknown {
  if (!(error instanceof SqlError) || error instanceof BatchError || error.details.position === undefined) return error;
  const position = sourcePosition(statement, error.details.position);
  return new SqlError(error.code, error.message.replace(/ \(line \d+, column \d+\)/, ''), {
    ...error.details,
    position,
  });
}

/** A connection that takes another database's SQL, and runs what it translates to. */
export class DialectSession extends Session {
  private readonly translations: TranslationCache;
  private lastSettings: ReportedSettings | undefined;

  constructor(id: number, host: SessionHost, options: ConnectOptions, dialect: Dialect) {
    super(id, host, options);
    this.translations = new TranslationCache(dialect, this.scope.settings);
  }

  override query(sql: string, maxRows: number): MaybePromise<Result> {
    if (this.isGridSql(sql)) return super.query(sql, maxRows);
    let translation: PrintedTranslation;
    try {
      translation = this.translate(sql);
    } catch (error) {
      throw this.failed(error);
    }
    const { dataSql } = translation;
    if (dataSql === undefined) return this.runSteps(translation, maxRows);
    return this.runData(translation, () => super.query(dataSql, maxRows));
  }

  override prepare(sql: string, options?: PrepareOptions): PreparedStatement {
    if (this.isGridSql(sql)) return super.prepare(sql, options);
    const translation = this.translate(sql);
    const { dataSql, statements, parameterNames } = translation;
    if (dataSql === undefined) return { sql, parameters: [], columns: null, data: null } as TranslatedStatement;
    let prepared: PreparedStatement;
    try {
      // Declaring them all keeps their number, should the translation have no use for the last.
      const parameterTypes = parameterNames.map((_, index) => options?.parameterTypes?.[index]);
      prepared = super.prepare(dataSql, { parameterTypes });
    } catch (error) {
      throw placed(error, statements[0]);
    }
    const parameters = prepared.parameters.map((parameter, index) => ({
      ...parameter,
      name: parameterNames[index],
      takesBoolean: typeFamily(parameter.type) === 'number',
    }));
    return { ...prepared, sql, parameters, data: { prepared, translation } } as TranslatedStatement;
  }

  override parameterNames(sql: string): readonly (string | undefined)[] {
    return this.isGridSql(sql) ? super.parameterNames(sql) : this.translate(sql).parameterNames;
  }

  override execute(
    statement: PreparedStatement,
    values: readonly Value[],
    maxRows: number,
    isRepeated = false,
  ): MaybePromise<Result> {
    if (!isTranslated(statement)) return super.execute(statement, values, maxRows, isRepeated);
    const { data } = statement;
    if (data === null) return this.query(statement.sql, maxRows);
    return this.runData(data.translation, () => super.execute(data.prepared, values, maxRows, isRepeated));
  }

  override executeSeries(statement: PreparedStatement, upcoming: UpcomingRuns): Series | null {
    if (!isTranslated(statement)) return super.executeSeries(statement, upcoming);
    const { data } = statement;
    const isPlain = data?.translation.notices.length === 0 && !this.mustBegin;
    return isPlain ? super.executeSeries(data.prepared, upcoming) : null;
  }

  override executeBatch(
    statement: PreparedStatement,
    sets: readonly (readonly Value[])[],
    observer?: BatchObserver,
  ): MaybePromise<number[]> {
    if (!isTranslated(statement)) return super.executeBatch(statement, sets, observer);
    const { data } = statement;
    if (data === null) throw this.failed(new SqlError('42809', 'a batch can only insert, update or delete rows'));
    return this.runData(data.translation, () => super.executeBatch(data.prepared, sets, observer));
  }

  override toGridSql(sql: string): string | null {
    return this.isGridSql(sql) ? sql : soleStatementOf(this.translate(sql));
  }

  /** Losing `autocommit` with a connection would make a transaction's statements commit one by one. */
  override changedSettings(): ReadonlyMap<string, string> {
    const own = super.changedSettings();
    const { autocommit, sqlMode } = this.translations.state;
    const last = this.lastSettings;
    if (last?.own === own && last.autocommit === autocommit && last.sqlMode === sqlMode) return last.all;
    const all = new Map(own);
    if (!autocommit) all.set(AUTOCOMMIT, 'off');
    if (sqlMode !== '') all.set(SQL_MODE, sqlMode);
    this.lastSettings = { own, autocommit, sqlMode, all };
    return all;
  }

  override restoreSetting(name: string, value: string): void {
    if (name === AUTOCOMMIT) this.translations.state.autocommit = value !== 'off';
    else if (name === SQL_MODE) this.translations.state.sqlMode = value;
    else super.restoreSetting(name, value);
  }

  protected override batchEntrySql(text: string): string {
    if (this.isGridSql(text)) return text;
    const translation = this.translate(text);
    const sql = soleStatementOf(translation);
    if (sql === null)
      throw notSupported('in a batch, a statement that translates to several or changes the connection');
    for (const notice of translation.notices) this.scope.notice(notice);
    return sql;
  }

  private get mustBegin(): boolean {
    return !this.translations.state.autocommit && this.transactionStatus === 'idle';
  }

  private isGridSql(sql: string): boolean {
    return !this.translates || sql.startsWith(GRID_SQL_MARK);
  }

  private translate(sql: string): PrintedTranslation {
    try {
      return this.translations.get(sql, this.tasks.catalog);
    } catch (error) {
      throw this.explain(error);
    }
  }

  private runData<Outcome>(translation: PrintedTranslation, run: () => MaybePromise<Outcome>): MaybePromise<Outcome> {
    if (this.mustBegin) {
      return Promise.resolve(super.query('BEGIN', 1)).then(() => this.runData(translation, run));
    }
    this.report(translation);
    const rethrow = (error: unknown): never => {
      throw placed(error, translation.statements[0]);
    };
    try {
      const outcome = run();
      return outcome instanceof Promise ? outcome.catch(rethrow) : outcome;
    } catch (error) {
      return rethrow(error);
    }
  }

  private report({ notices }: PrintedTranslation): void {
    this.scope.noticeCount = 0;
    for (const notice of notices) this.scope.notice(notice);
  }

  /** Runs what one statement became, in one transaction with the foreign keys that were waiting for it. */
  private async runSteps(translation: PrintedTranslation, maxRows: number): Promise<Result> {
    const { statements, effect, command } = translation;
    const { state, dialect } = this.translations;
    const changesSchema = statements.some((statement) => !isControl(statement));
    const wasManual = !state.autocommit;
    // Without autocommit nothing else would commit DDL, which MySQL does at once.
    if (changesSchema && wasManual && dialect === 'mysql') await this.commitIfOpen();
    const ownsBlock = (changesSchema || statements.length > 1) && !this.state.isImplicit;
    const restoreKeys = state.checkpoint();
    const results: Result[] = [];
    this.report(translation);
    if (ownsBlock) this.beginImplicitBlock();
    try {
      for (const statement of statements) results.push(await this.runStep(statement, maxRows));
      effect?.();
      const dueKeys = changesSchema
        ? state.takeDueKeys(new DialectSchema(this.tasks.catalog, this.scope.settings))
        : [];
      for (const statement of dueKeys) await this.runStep(statement, maxRows);
    } catch (error) {
      restoreKeys();
      throw this.failed(error);
    } finally {
      if (ownsBlock) await this.endImplicitBlock();
    }
    if (wasManual && state.autocommit) await this.commitIfOpen();
    const [first = { ...NO_ROWS, command: '' }] = results;
    return { ...first, command: command ?? first.command };
  }

  private async runStep(statement: Statement, maxRows: number): Promise<Result> {
    try {
      return await super.query(printStatement(statement), maxRows);
    } catch (error) {
      throw placed(error, statement);
    }
  }

  private async commitIfOpen(): Promise<void> {
    if (this.transactionStatus === 'active') await super.query('COMMIT', 1);
  }
}
