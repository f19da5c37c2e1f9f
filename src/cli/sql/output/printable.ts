const ESCAPES = new Map([
  ['\n', '\\n'],
  ['\r', '\\r'],
  ['\t', '\\t'],
]);

/** Control characters, line separators, and the marks that reverse the direction of the rest of a line. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** Text with its control characters written out, so that data cannot break a line or command a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (control) => {
    const digits = control.charCodeAt(0).toString(16).padStart(2, '0');
    return ESCAPES.get(control) ?? `\\${digits.length === 2 ? 'x' : 'u'}${digits}`;
  });
}
