/**
 * What a spreadsheet would run as a formula, after any apostrophes. Counting those makes the guard reversible:
 * text that already looks guarded gets one more.
 */
const FORMULA = /^'*(?:\s*[=+\-@＝＋－＠]|[\t\r])/;

/** A spreadsheet shows the result as text. */
export function guardFormula(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}
