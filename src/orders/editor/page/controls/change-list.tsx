import type { JSX } from 'preact';
import type { Difference } from '../../describe-changes.js';

const TONES = { added: 'good', removed: 'bad', moved: 'accent', changed: 'warn' };

export function ChangeList({ changes }: { readonly changes: readonly Difference[] }): JSX.Element {
  return (
    <ul class="changes">
      {changes.map(({ kind, place, before, after }) => (
        <li>
          <span class={`badge ${TONES[kind]}`}>{kind}</span>
          <div>
            {place}
            {kind === 'changed' && <ChangedLines before={before} after={after} />}
          </div>
        </li>
      ))}
    </ul>
  );
}

/** A value as people read it: text by its lines, a table by its rows, and a dictionary by its pairs. */
export function linesOf(value: unknown): string[] {
  if (value === undefined || value === '') return [];
  if (Array.isArray(value)) return value.map((row) => linesOf(row).join(', '));
  if (typeof value !== 'object' || value === null) return String(value).split('\n');
  return Object.entries(value).map(
    ([key, part]) => `${key}: ${typeof part === 'string' ? part : JSON.stringify(part)}`,
  );
}

/** Leaves out the lines that both start with, and those that both end with. */
function ChangedLines({ before, after }: Pick<Difference, 'before' | 'after'>): JSX.Element {
  const [was, now] = [linesOf(before), linesOf(after)];
  const shared = (): number => Math.min(was.length, now.length);
  while (shared() > 0 && was.at(-1) === now.at(-1)) for (const lines of [was, now]) lines.pop();
  while (shared() > 0 && was[0] === now[0]) for (const lines of [was, now]) lines.shift();
  return (
    <pre class="changed-lines">
      {was.length > 0 && <del>{was.join('\n')}</del>}
      {now.length > 0 && <ins>{now.join('\n')}</ins>}
    </pre>
  );
}
