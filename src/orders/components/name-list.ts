/** The names in a setting such as `TX, Texas`. */
export function splitNames(list: string): string[] {
  return list
    .split(/[,\n]/)
    .map((name) => name.trim())
    .filter(Boolean);
}

/** Whether the list has the name, in any letter case. An empty list has every name. */
export function listAllows(list: string, name: string): boolean {
  const names = splitNames(list.toLowerCase());
  return names.length === 0 || names.includes(name.toLowerCase());
}
