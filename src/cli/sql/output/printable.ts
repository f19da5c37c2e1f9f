const ESCAPES = new Map([
  ['\n', '\\n'],
  ['\r', '\\r'],
  ['\t', '\\t'],
]);

/** Text with its control characters written out, so that data cannot break a line or command a terminal. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (control) => ESCAPES.get(control) ?? `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}
