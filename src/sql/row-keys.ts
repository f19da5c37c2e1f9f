/** The keys of a row object: the columns' names, with a suffix for each repeat so that no value is hidden. */
export function rowKeys(columns: readonly { readonly name: string }[]): string[] {
  const taken = new Set(columns.map((column) => column.name));
  const used = new Set<string>();
  return columns.map(({ name }) => {
    let key = name;
    for (let repeat = 2; used.has(key) || (key !== name && taken.has(key)); repeat++) key = `${name}_${repeat}`;
    used.add(key);
    return key;
  });
}
