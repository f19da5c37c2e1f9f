import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Icon } from '../../parts/icon.js';
import { Page } from '../../parts/layout.js';
import { Empty } from '../../parts/states.js';
import { useReading, useSession } from '../../session/use-reading.js';
import { MODIFIER } from '../../shell/shortcuts.js';
import { CodeEditor } from './code-editor.js';
import type { ColumnName } from './name-completion.js';
import { OutcomeCard } from './outcome-card.js';
import { type Mode, type Outcome, ScriptRunner } from './script-runner.js';

const COLUMNS = `SELECT table_schema, table_name, column_name, data_type FROM information_schema.columns
  WHERE table_schema NOT IN ('pg_catalog', 'information_schema') LIMIT 20000`;
const COLUMNS_EVERY_MS = 30_000;
const TRANSACTION_NOTES = { active: 'In a transaction: COMMIT or ROLLBACK', failed: 'Transaction failed: ROLLBACK' };

export interface SqlPageProps {
  /** The page stays while others show, and so do its text, results and transaction. */
  readonly isShown: boolean;
  /** Each new object replaces the editor's text. */
  readonly draft: { readonly sql: string } | null;
}

export function SqlPage({ isShown, draft }: SqlPageProps): JSX.Element {
  const session = useSession();
  const runner = useMemo(() => new ScriptRunner(session), [session]);
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<CodeEditor | null>(null);
  const running = useRef<AbortController | null>(null);
  const [isRunning, setIsRunning] = useState(false);
  const [outcomes, setOutcomes] = useState<readonly Outcome[]>([]);
  const columns = useReading(
    String(isShown),
    async () => (isShown ? session.read<ColumnName>(COLUMNS) : []),
    COLUMNS_EVERY_MS,
  );

  const run = async (mode: Mode): Promise<void> => {
    if (running.current !== null || editor.current === null) return;
    const { text, offset } = editor.current.script;
    running.current = new AbortController();
    setIsRunning(true);
    const all = await runner.run(text, mode, running.current.signal);
    running.current = null;
    setIsRunning(false);
    setOutcomes(all);
    columns.refresh();
    const last = all.at(-1);
    if (last && 'error' in last && last.position !== undefined) editor.current.focusAt(offset + last.position);
  };

  useEffect(() => {
    const created = new CodeEditor(host.current as HTMLElement, run);
    editor.current = created;
    return () => {
      created.destroy();
      runner.close();
    };
  }, []);
  useEffect(() => {
    if (editor.current) editor.current.columns = columns.value ?? [];
  }, [columns.value]);
  useEffect(() => {
    if (draft) editor.current?.replaceText(draft.sql);
  }, [draft]);
  useEffect(() => {
    if (isShown) editor.current?.focusAt();
  }, [isShown]);

  const status = runner.transactionStatus;
  return (
    <Page
      title="SQL"
      note="Runs the selection, or else every statement, and stops at the first error."
      tools={status !== 'idle' && <span class="badge dot warn">{TRANSACTION_NOTES[status]}</span>}
    >
      <section class="card editor-card">
        <div class="editor" ref={host} />
        <footer class="tools">
          <button
            type="button"
            class={`button ${isRunning ? 'danger' : 'primary'}`}
            onClick={() => (isRunning ? running.current?.abort() : run('run'))}
          >
            <Icon name={isRunning ? 'stop' : 'play'} />
            {isRunning ? 'Cancel' : 'Run'}
          </button>
          <button type="button" class="button" aria-disabled={isRunning} onClick={() => run('explain')}>
            Explain
          </button>
          <button
            type="button"
            class="button"
            title="Runs it to count each step's rows, then takes its changes back"
            aria-disabled={isRunning}
            onClick={() => run('analyze')}
          >
            Analyze
          </button>
          <span class="hints muted">
            <kbd>{MODIFIER}</kbd> <kbd>Enter</kbd> runs · <kbd>Ctrl</kbd> <kbd>Space</kbd> completes
          </span>
        </footer>
      </section>
      {outcomes.map((outcome) => (
        <OutcomeCard key={outcome.number} outcome={outcome} />
      ))}
      {outcomes.length === 0 && (
        <section class="card">
          <Empty icon="sql" title="Results show here">
            Type a statement and run it. Explain draws its plan without running it.
          </Empty>
        </section>
      )}
    </Page>
  );
}
