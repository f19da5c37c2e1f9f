const USER_STATEMENT = /\b(?:create|alter)\b.*?\b(?:user|role)\b.*?\b(?:password|identified)\b/is;
const SECRET_WORD = /passw|pwd|secret|initparams|attach_loader|create_user|:\/\/[^\s/@:]{0,200}:[^\s/]{0,200}@/i;
/** The search for a user's statement is not linear, so it is given only a text's start. */
const SEARCHED_LENGTH = 400;

/**
 * A statement's text as it may be logged or shown. One that could hold a password is cut off before its first string.
 * It does not parse, so it also serves for text with mistakes in it, or in a dialect.
 */
export function hideSecrets(sql: string): string {
  const user = USER_STATEMENT.exec(sql.slice(0, SEARCHED_LENGTH));
  const quote = user !== null || SECRET_WORD.test(sql) ? sql.search(/'|\$\w*\$/) : -1;
  const end = Math.min(user === null ? Infinity : user.index + user[0].length, quote < 0 ? Infinity : quote);
  return end === Infinity ? sql : `${sql.slice(0, end).trimEnd()} ***`;
}
