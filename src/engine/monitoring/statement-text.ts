import { hideSecrets } from '../../sql/syntax/hide-secrets.js';
import { Lexeme, Scanner } from '../../sql/syntax/lexer/scanner.js';

/** Monitoring keeps this much of a statement. */
const MAX_TEXT_LENGTH = 1000;

/** A statement as it is grouped: on one line, without comments, and with `?` for each literal. */
export function groupText(sql: string): string {
  const scanner = new Scanner(sql);
  let text = '';
  let lastEnd = 0;
  while (text.length <= MAX_TEXT_LENGTH) {
    const lexeme = scanner.next();
    if (lexeme === Lexeme.end) break;
    const isLiteral = (lexeme >= Lexeme.integer && lexeme <= Lexeme.hexString) || lexeme >= Lexeme.unterminated;
    if (text !== '' && scanner.start > lastEnd) text += ' ';
    text += isLiteral ? '?' : sql.slice(scanner.start, scanner.end);
    lastEnd = scanner.end;
  }
  return shortened(hideSecrets(text.replace(/ ?;$/, '')));
}

/** A statement as it is shown and logged. */
export function shownText(sql: string): string {
  return shortened(hideSecrets(sql.trim()));
}

/** A copy, since a slice would keep the whole of a long statement in memory. */
function shortened(text: string): string {
  return Buffer.from(text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH - 1)}…` : text).toString();
}
