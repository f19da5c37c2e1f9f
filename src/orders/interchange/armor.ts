const BEGIN = '-----BEGIN GRIDD MESSAGE-----';
const END = '-----END GRIDD MESSAGE-----';

/** A message as a mail's body: short lines of ASCII, which no mail server needs to change. */
export function armor(message: string): string {
  const lines =
    Buffer.from(message)
      .toString('base64url')
      .match(/.{1,64}/g) ?? [];
  return [BEGIN, ...lines, END, ''].join('\n');
}

/** The message in a whole mail, or in its body. Text that has none is taken to be a bare message. */
export function unarmor(text: string): string {
  const start = text.indexOf(BEGIN);
  if (start < 0) return text.trim();
  const [lines] = text.slice(start + BEGIN.length).split(END, 1);
  return Buffer.from(lines.replace(/\s/g, ''), 'base64url').toString();
}
