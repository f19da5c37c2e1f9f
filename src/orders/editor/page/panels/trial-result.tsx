import type { JSX } from 'preact';
import type { TraceStep } from '../../../pipelines/trace.js';
import type { TrialReply } from '../../replies.js';
import { Notice } from '../controls/notice.js';
import { usePalette } from '../palette.js';

const LEVELS = [
  { tone: 'good', word: 'success' },
  { tone: 'warn', word: 'warning' },
  { tone: 'bad', word: 'failure' },
] as const;
const AMOUNTS = {
  _oadjust_subtotal: 'Subtotal',
  _shipping_total: 'Shipping',
  _handling_total: 'Handling',
  _tax_total: 'Tax',
  _total_total: 'Total',
};

export function TrialResult({ reply }: { reply: TrialReply }): JSX.Element {
  const { data } = usePalette();
  const amounts = Object.entries(AMOUNTS).filter(([key]) => typeof reply.order[key] === 'number');
  return (
    <>
      <Notice tone={reply.succeeded ? LEVELS[reply.level - 1].tone : 'bad'}>
        <strong>{verdictOf(reply)}</strong>
        {reply.errors.map((error) => (
          <p>{error}</p>
        ))}
      </Notice>
      {amounts.length > 0 && (
        <dl class="amounts">
          {amounts.map(([key, label]) => (
            <div>
              <dt>{label}</dt>
              <dd>{data.money(Number(reply.order[key]))}</dd>
            </div>
          ))}
        </dl>
      )}
      <h3>Trace</h3>
      <div class="fold-list">
        {reply.trace.map((step) => (
          <Step step={step} />
        ))}
        <details>
          <summary>
            <strong>The order afterwards</strong>
          </summary>
          <pre>{JSON.stringify(reply.order, null, 2)}</pre>
        </details>
      </div>
    </>
  );
}

function verdictOf({ alreadyDone, stoppedAt, level }: TrialReply): string {
  if (alreadyDone) return 'This order has been placed before, so nothing ran.';
  if (stoppedAt) return `Stopped by ${stoppedAt.component}, in ${stoppedAt.stage}.`;
  return ['The order went through.', 'It ran to its end, with a warning.', 'It ran to its end, and failed.'][level - 1];
}

function Step({ step }: { step: TraceStep }): JSX.Element {
  const { tone, word } = LEVELS[step.level - 1];
  const count = step.changes.length;
  return (
    <details open={step.level > 1 || (count > 0 && count <= 4)} aria-label={step.component}>
      <summary>
        <strong>{step.label ?? step.component}</strong>
        <small>{step.stage}</small>
        <small class="push">
          {count || 'no'} {count === 1 ? 'change' : 'changes'} · {step.durationMs.toFixed(1)} ms
        </small>
        <span class={`badge ${tone}`}>{word}</span>
      </summary>
      {count === 0 && <small>It changed nothing in the order.</small>}
      {step.changes.map(({ key, before, after }) => (
        <div class="traced">
          <code>{key}</code>
          <code>
            {before !== undefined && <del>{JSON.stringify(before)}</del>}
            {after !== undefined && <ins>{JSON.stringify(after)}</ins>}
          </code>
        </div>
      ))}
    </details>
  );
}
