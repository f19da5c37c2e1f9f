import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { StoredPipeline } from '../../pipelines/pipeline-store.js';
import { isSame } from '../is-same.js';
import type { InspectionReply } from '../replies.js';
import { api } from './api.js';
import { IconButton } from './controls/icon.js';
import { Notice } from './controls/notice.js';
import { Tabs } from './controls/tabs.js';
import { MergeDialog } from './dialogs/merge-dialog.js';
import { SaveDialog } from './dialogs/save-dialog.js';
import { type Draft, draftOf, edited, isDirty, redone, undone } from './editing/draft.js';
import { type Editing, problemsAt, toneOf } from './editing/editing.js';
import { entryAt, idOf, nearestPlace, type Selection } from './editing/places.js';
import { StageList } from './editing/stage-list.js';
import { ComponentPanel } from './panels/component-panel.js';
import { HistoryPanel } from './panels/history-panel.js';
import { PipelinePanel } from './panels/pipeline-panel.js';
import { ProblemsPanel } from './panels/problems-panel.js';
import { StagePanel } from './panels/stage-panel.js';
import { TrialPanel, useTrial } from './panels/trial-panel.js';
import { useLoaded } from './use-loaded.js';
import { useWindowEvent } from './use-window-event.js';

interface Props {
  readonly draft: Draft;
  /** Of all pipelines. */
  readonly names: readonly string[];
  readonly signIns: number;
  onUpdate(change: (draft: Draft) => Draft): void;
  onOpen(created: StoredPipeline): void;
  onSaved(): void;
  onDeleted(): void;
}

const INSPECT_AFTER_MS = 120;

export function PipelineView({ draft, names, signIns, onUpdate, onOpen, onSaved, onDeleted }: Props): JSX.Element {
  const { name, present: pipeline } = draft;
  const [[selected, focus], setSelected] = useState<[Selection, ('list' | 'settings')?]>([{}]);
  const selection = nearestPlace(pipeline, selected);
  const [tab, setTab] = useState<'settings' | 'trial' | 'problems' | 'history'>('settings');
  const [dialog, setDialog] = useState<'save' | 'saveAs' | StoredPipeline>();
  const [note, setNote] = useState('');
  /** It is shown until the next edit. */
  const [news, setNews] = useState('');
  const trial = useTrial(name, pipeline);
  const inspect = (): Promise<InspectionReply> => api('POST', 'inspection', { name, definition: pipeline });
  const { value: inspection, error } = useLoaded(inspect, [pipeline, signIns], INSPECT_AFTER_MS);
  const problems = inspection?.problems ?? [];
  const hasChanges = isDirty(draft);

  const edit = (change: (draft: Draft) => Draft): void => {
    setNews('');
    onUpdate(change);
  };
  const editing: Editing = {
    name,
    pipeline,
    selection,
    inspection,
    change: (next, field) => edit((known) => edited(known, next, field && `${idOf(selection)} ${field}`)),
    select(next, nextFocus) {
      setSelected([{ ...next }, nextFocus]);
      setTab('settings');
    },
  };
  useLayoutEffect(() => {
    if (focus) document.getElementById(idOf(selection))?.scrollIntoView({ block: 'nearest' });
    if (focus) document.getElementById(focus === 'list' ? idOf(selection) : 'settings-title')?.focus();
  }, [selected]);

  const closeDialog = (): void => setDialog(undefined);
  const finishSave = (saved: StoredPipeline): void => {
    closeDialog();
    setNote('');
    if (saved.name === name) {
      // The dialog may have been closed, and more typed, while the save was on its way.
      onUpdate(({ present, past }) => ({ ...draftOf(saved), past, ...(present !== pipeline && { present }) }));
      setNews(`Saved as version ${saved.version}. The next order uses it.`);
      onSaved();
    } else {
      onUpdate((known) => edited(known, known.base));
      onOpen(saved);
    }
  };
  useWindowEvent('keydown', (event) => {
    if (!(event.ctrlKey || event.metaKey) || document.querySelector('dialog[open]')) return;
    const key = event.key.toLowerCase();
    const isInText = (event.target as Element).matches('input, textarea, .code');
    if (key === 's') setDialog(event.shiftKey ? 'saveAs' : hasChanges ? 'save' : undefined);
    else if (key === 'z' && !isInText) edit(event.shiftKey ? redone : undone);
    else if (key === 'enter') {
      setTab('trial');
      trial.run();
    } else return;
    event.preventDefault();
  });

  const backToList = ({ key, target }: KeyboardEvent): void => {
    // In a script, Escape frees the Tab key.
    if (key === 'Escape' && !(target as Element).closest('.code, dialog')) setSelected([{ ...selection }, 'list']);
  };

  const { stage, index } = selection;
  const entry = entryAt(pipeline, selection);
  const settings = (): JSX.Element => {
    if (stage === undefined) return <PipelinePanel {...{ editing, names, onDeleted }} />;
    if (index === undefined || !entry) return <StagePanel key={stage} {...{ editing, stage }} />;
    return <ComponentPanel key={idOf(selection)} {...{ editing, entry }} place={{ stage, index }} />;
  };
  const problemCount = problems.length > 0 && <span class={`badge ${toneOf(problems)}`}>{problems.length}</span>;

  return (
    <main class="pipeline">
      <header class="toolbar">
        <h1>{name}</h1>
        <span class="badge">Version {draft.version}</span>
        <span role="status">{hasChanges && <span class="badge warn">Unsaved changes</span>}</span>
        <div class="toolbar-actions">
          <IconButton icon="undo" label="Undo" isOff={draft.past.length === 0} onClick={() => edit(undone)} />
          <IconButton icon="redo" label="Redo" isOff={draft.future.length === 0} onClick={() => edit(redone)} />
          {hasChanges && (
            <button type="button" class="button quiet" onClick={() => editing.change(draft.base)}>
              Discard
            </button>
          )}
          <button type="button" class="button" onClick={() => setDialog('saveAs')}>
            Save as
          </button>
          <button
            type="button"
            class="button primary"
            aria-disabled={!hasChanges}
            onClick={() => hasChanges && setDialog('save')}
          >
            Save
          </button>
        </div>
      </header>
      <div class="banners">
        <Notice tone="bad">{error}</Notice>
        <Notice tone={hasChanges ? 'accent' : 'good'}>{news}</Notice>
      </div>
      <StageList editing={editing} base={draft.base} />
      <section class="panel" aria-label="Details" onKeyDown={backToList}>
        <Tabs<typeof tab>
          labels={{
            settings: 'Settings',
            trial: 'Try an order',
            problems: <>Problems {problemCount}</>,
            history: 'History',
          }}
          current={tab}
          onSelect={setTab}
        >
          {tab === 'settings' && settings()}
          {tab === 'trial' && <TrialPanel trial={trial} />}
          {tab === 'problems' && <ProblemsPanel editing={editing} />}
          {tab === 'history' && (
            <HistoryPanel
              draft={draft}
              onRestore={({ version, definition }) => {
                editing.change(definition);
                setNote(`back to version ${version}`);
                setNews(`This is the pipeline of version ${version}. Save it to put it to use.`);
              }}
            />
          )}
        </Tabs>
        {/* Below the form, so that a problem that comes and goes does not move what is being typed in. */}
        <div class="panel-problems">
          {tab === 'settings' &&
            problemsAt(editing, selection).map((problem) => (
              <Notice tone={toneOf([problem])}>{problem.message}</Notice>
            ))}
        </div>
      </section>
      {typeof dialog === 'string' && (
        <SaveDialog
          {...{ draft, note, problems }}
          asCopy={dialog === 'saveAs'}
          onNote={setNote}
          onSaved={finishSave}
          onOvertaken={setDialog}
          onClose={closeDialog}
        />
      )}
      {typeof dialog === 'object' && (
        <MergeDialog
          draft={draft}
          theirs={dialog}
          onMerged={(merged) => {
            // Earlier steps lack their changes, so undoing to one would silently take those back.
            onUpdate(() => edited(draftOf(dialog), merged));
            const isNew = !isSame(merged, dialog.definition);
            setNews(
              isNew
                ? `Your changes are now on top of version ${dialog.version}, and are not saved yet.`
                : `This is version ${dialog.version}. There is nothing left to save.`,
            );
            setDialog(isNew ? 'save' : undefined);
          }}
          onSaveAs={() => setDialog('saveAs')}
          onClose={closeDialog}
        />
      )}
    </main>
  );
}
