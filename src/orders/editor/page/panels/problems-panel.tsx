import type { JSX } from 'preact';
import { Notice } from '../controls/notice.js';
import { type Editing, selectionOf, toneOf } from '../editing/editing.js';

export function ProblemsPanel({ editing }: { editing: Editing }): JSX.Element | null {
  const problems = editing.inspection?.problems;
  if (problems === undefined) return null;
  if (problems.length === 0) {
    return (
      <Notice tone="good">No problems. Every setting is valid, and each value is written before it is read.</Notice>
    );
  }
  return (
    <ul class="choices">
      {problems.map((problem) => (
        <li>
          <button type="button" onClick={() => editing.select(selectionOf(editing.pipeline, problem), 'list')}>
            <span>
              <strong>{[problem.stage, problem.component].filter(Boolean).join(' › ') || editing.name}</strong>
              <small>{problem.message}</small>
            </span>
            <span class={`badge ${toneOf([problem])}`}>{problem.severity}</span>
          </button>
        </li>
      ))}
    </ul>
  );
}
