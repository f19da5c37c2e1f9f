/** The first exact match, or else the first in any letter case, or else -1. */
export function indexOfName(names: readonly (string | undefined)[], name: string | undefined): number {
  if (name === undefined) return -1;
  const exact = names.indexOf(name);
  return exact >= 0 ? exact : names.findIndex((each) => each?.toLowerCase() === name.toLowerCase());
}
