import type { Token } from '../../syntax/lexer/lexer.js';
import type { Statement } from '../../syntax/tree/statement.js';
import type { DialectParser } from '../grammar/dialect-parser.js';
import type { StatementTranslator } from '../meaning/statement-translator.js';
import type { DialectState } from './dialect-state.js';

/** What one statement of a dialect comes to. */
export interface Outcome {
  /** To be run in order, all or nothing. There may be none. */
  readonly statements: readonly Statement[];
  /** The command tag, where it is not that of the first statement. */
  readonly command?: string;
  /** Changes the connection's `DialectState`, once the statements have succeeded. */
  readonly effect?: () => void;
}

/** What a rule for a statement works with. */
export interface Reader {
  readonly p: DialectParser;
  readonly translator: StatementTranslator;
  readonly state: DialectState;
  /** Reads and translates a whole query or write. */
  data(tokens: readonly Token[]): Statement;
}
