// A JSON column's value is written into its line as it stands wherever that loses nothing. The rest, such as the
// JSON value null or text with line breaks, is wrapped in a string.

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function needsWrapping(json: string): boolean {
  return json === 'null' || /^\s|\s$|[\r\n]/.test(json) || isWrapped(json);
}

function isWrapped(json: string): boolean {
  if (!json.startsWith('"')) return false;
  const content = JSON.parse(json) as string;
  return isJson(content) && needsWrapping(content);
}

export function toJsonMember(json: string): string {
  return needsWrapping(json) ? JSON.stringify(json) : json;
}

export function fromJsonMember(member: string): string {
  return isWrapped(member) ? (JSON.parse(member) as string) : member;
}
