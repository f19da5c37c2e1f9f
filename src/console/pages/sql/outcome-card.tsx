import type { JSX } from 'preact';
import { formatCount, formatMs, plural } from '../../parts/format.js';
import { Icon } from '../../parts/icon.js';
import { ResultGrid } from '../../parts/result-grid.js';
import { SqlText } from '../../parts/sql-text.js';
import { Failure } from '../../parts/states.js';
import { PlanDrawing } from './plan-drawing.js';
import { MAX_ROWS, type Outcome, type Result } from './script-runner.js';

const SHOWN_SQL_LENGTH = 200;
const COUNTED_COMMANDS = /^(INSERT|PUT|UPDATE|DELETE|COPY)$/;

function isPlan({ command, rows }: Result): boolean {
  return command === 'EXPLAIN' && rows.length > 0;
}

function summaryOf(result: Result): string {
  const { command, columns, rows, rowCount, isCut } = result;
  if (isPlan(result)) return 'Plan';
  if (isCut) return `The first ${formatCount(MAX_ROWS)} rows`;
  if (columns.length > 0) return plural(rows.length, 'row');
  return COUNTED_COMMANDS.test(command) ? `${command}, ${plural(rowCount, 'row')}` : command;
}

function ResultBody({ result }: { readonly result: Result }): JSX.Element {
  return (
    <>
      {result.notices.map(({ message }, index) => (
        <p key={index} class="notice warn">
          <Icon name="alert" />
          {message}
        </p>
      ))}
      {isPlan(result) ? (
        <PlanDrawing lines={result.rows.map(([line]) => String(line))} />
      ) : (
        result.columns.length > 0 && <ResultGrid result={result} />
      )}
    </>
  );
}

export function OutcomeCard({ outcome }: { readonly outcome: Outcome }): JSX.Element {
  const result = 'result' in outcome ? outcome.result : null;
  return (
    <section class="card outcome" aria-label={`Statement ${outcome.number}`}>
      <header class="card-head">
        <span class={`badge ${result ? 'good' : 'bad'}`} role="status">
          {result ? summaryOf(result) : 'Failed'}
        </span>
        <SqlText sql={outcome.sql.slice(0, SHOWN_SQL_LENGTH)} />
        <span class="tools muted">{result && formatMs(result.elapsedMs)}</span>
      </header>
      {'result' in outcome ? <ResultBody result={outcome.result} /> : <Failure error={outcome.error} />}
    </section>
  );
}
