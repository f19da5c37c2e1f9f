/** Both count from 1, and columns count code points. A line ends at LF, CRLF or CR. */
export function lineAndColumn(text: string, offset: number): { line: number; column: number } {
  let line = 1;
  let column = 1;
  const end = Math.min(offset, text.length);
  for (let i = 0; i < end; i++) {
    const character = text[i];
    if (character === '\n' || (character === '\r' && text[i + 1] !== '\n')) {
      line++;
      column = 1;
    } else {
      if ((text.codePointAt(i) as number) > 0xffff) i++;
      column++;
    }
  }
  return { line, column };
}
