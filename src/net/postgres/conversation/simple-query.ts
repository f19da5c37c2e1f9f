import type { MaybePromise, Result } from '../../../engine/session/connection.js';
import { parseStatement } from '../../../sql/syntax/parse.js';
import { type ScriptStatement, splitScript } from '../../../sql/syntax/split-script.js';
import { ALL_TEXT } from '../types/format-codes.js';
import { RowFormat } from '../types/row-format.js';
import type { FieldReader } from '../wire/field-reader.js';
import { parseReleaseCommand, type ReleaseCommand } from './release-command.js';
import { NO_ROW_LIMIT, PAGE_ROWS, ResultStream } from './result-stream.js';
import type { SessionState } from './session-state.js';

/** Answers a Query message, up to the ReadyForQuery that ends the answer. */
export function runSimpleQuery(state: SessionState, body: FieldReader): MaybePromise<void> {
  const text = body.string();
  body.finish();
  state.statements.remove('');
  state.portals.remove('');
  state.source.text = text;
  const semicolon = text.indexOf(';');
  if (semicolon < 0 || semicolon === text.length - 1) return runStatement(state, text);
  const script = splitScript(text);
  if (script.length > 1) return runScript(state, script);
  return runStatement(state, script.length === 0 ? '' : inPlace(text, script[0]));
}

async function runScript(state: SessionState, script: readonly ScriptStatement[]): Promise<void> {
  // A syntax error anywhere stops all of the script, also the part before a COMMIT in it.
  for (const statement of script) {
    try {
      parseStatement(statement.sql);
    } catch {
      parseStatement(inPlace(state.source.text, statement));
    }
    await state.pace();
  }
  for (const { sql, offset } of script) {
    await state.pace();
    state.source.offset = offset;
    state.beginImplicitBlock();
    await runStatement(state, sql);
  }
}

/** A statement with blanks for the text before it, so that a syntax error names the client's own line and column. */
function inPlace(text: string, { sql, offset }: ScriptStatement): string {
  return text.slice(0, offset).replace(/[^\r\n]/g, ' ') + sql;
}

function runStatement(state: SessionState, sql: string): MaybePromise<void> {
  const release = parseReleaseCommand(sql);
  if (state.tryDeallocate(release)) return undefined;
  const result = state.connection.query(sql, PAGE_ROWS);
  if (result instanceof Promise) return result.then((ready) => answer(state, ready, release));
  return answer(state, result, release);
}

function answer(state: SessionState, result: Result, release: ReleaseCommand | undefined): MaybePromise<void> {
  if (result.columns === null) return state.complete(result, release);
  const format = RowFormat.of(result.columns, ALL_TEXT);
  state.output.bytes(format.description);
  return new ResultStream(state, format).start(result, NO_ROW_LIMIT);
}
