// Generated SQL carries marks that are removed before it is sent.

const OPTIONAL = '?';

/** Marks an expression, which the shrinker may replace with one of the same family from inside it. */
export function expressionMark(family, sql) {
  return `⟦${family}:${sql}⟧`;
}

/** Marks a part that the shrinker may leave out. */
export function optional(sql) {
  return `⟦${OPTIONAL}:${sql}⟧`;
}

/** Text that the two servers spell differently. */
export function spelled(forPostgres, forGridd) {
  return `⟪${forPostgres}¦${forGridd}⟫`;
}

export function render(marked, server) {
  return marked.replace(/⟦[^:]+:|⟧/g, '').replace(/⟪(.*?)¦(.*?)⟫/g, server === 'postgres' ? '$1' : '$2');
}

/** Every text that is one step simpler, the largest steps first. */
export function simplifications(marked) {
  const spans = [];
  const open = [];
  for (const match of marked.matchAll(/⟦([^:]+):|⟧/g)) {
    if (match[1]) open.push({ tag: match[1], start: match.index });
    else spans.push({ ...open.pop(), end: match.index + 1 });
  }
  const candidates = spans.flatMap(({ tag, start, end }) => {
    const inside = spans.filter((inner) => inner.tag === tag && inner.start > start && inner.end < end);
    const replacements = tag === OPTIONAL ? [''] : inside.map((inner) => marked.slice(inner.start, inner.end));
    if (tag === 'bool') replacements.push('true');
    return replacements.map((replacement) => marked.slice(0, start) + replacement + marked.slice(end));
  });
  return candidates.sort((a, b) => a.length - b.length);
}
