import type { JSX } from 'preact';
import { formatCompact, plural } from '../../parts/format.js';
import { Meter } from '../../parts/layout.js';
import { SqlText } from '../../parts/sql-text.js';
import { type PlanStep, parsePlan } from './parse-plan.js';

const rowsOf = ({ actualRows, estimatedRows }: PlanStep): number | undefined => actualRows ?? estimatedRows;

function mostRows(step: PlanStep): number {
  return Math.max(rowsOf(step) ?? 0, ...step.inputs.map(mostRows));
}

function kindOf({ operation }: PlanStep): string {
  if (operation === 'Table Scan' || operation === 'Archive Scan') return 'scan';
  if (/^(Key Lookup|Index Scan)/.test(operation)) return 'index';
  return operation.endsWith('Join') ? 'join' : '';
}

function figuresOf({ actualRows, estimatedRows, loops = 1 }: PlanStep): string {
  if (actualRows === undefined) return `about ${plural(estimatedRows ?? 0, 'row')}`;
  const estimate = estimatedRows !== undefined && `${formatCompact(estimatedRows * loops)} expected`;
  return [plural(actualRows, 'row'), estimate, loops > 1 && plural(loops, 'loop')].filter(Boolean).join(' · ');
}

function Step({ step, most }: { readonly step: PlanStep; readonly most: number }): JSX.Element {
  const rows = rowsOf(step);
  return (
    <li>
      <div class={`step ${kindOf(step)}`}>
        <p>
          <strong>{step.operation}</strong> {step.subject}
        </p>
        {step.details.map(([label, text]) => (
          <p key={label} class="step-detail">
            <span class="muted">{label}</span> <SqlText sql={text} />
          </p>
        ))}
        {rows !== undefined && (
          <>
            <small>{figuresOf(step)}</small>
            <Meter share={rows / most} />
          </>
        )}
      </div>
      {step.inputs.length > 0 && (
        <ul>
          {step.inputs.map((input, index) => (
            <Step key={index} step={input} most={most} />
          ))}
        </ul>
      )}
    </li>
  );
}

/** The result is on the left, and each step's inputs are to its right. */
export function PlanDrawing({ lines }: { readonly lines: readonly string[] }): JSX.Element {
  const { root, notes } = parsePlan(lines);
  return (
    <figure class="plan" aria-label="Plan">
      <ul>
        <Step step={root} most={mostRows(root)} />
      </ul>
      <figcaption class="muted">{['Rows flow from right to left', ...notes].join(' · ')}</figcaption>
    </figure>
  );
}
