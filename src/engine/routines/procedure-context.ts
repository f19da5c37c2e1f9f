export interface ProcedureQueryResult {
  readonly rows: Record<string, unknown>[];
  /** Rows returned by a query, or written by INSERT, PUT, UPDATE or DELETE. */
  readonly rowCount: number;
}

/** The last argument of a procedure's JavaScript function. */
export interface ProcedureContext {
  /**
   * Runs one statement in the caller's transaction. Give `?` an array, and `:name` an object. A statement
   * that fails is undone and rejects with its SQLSTATE in `code`; the procedure may catch that and go on.
   */
  query(sql: string, params?: readonly unknown[] | Readonly<Record<string, unknown>>): Promise<ProcedureQueryResult>;
  /** Sends the caller a notice. */
  notice(message: string): void;
}
