import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { PipelineVersion, StoredPipeline } from '../../pipelines/pipeline-store.js';
import type { PaletteReply } from '../replies.js';
import { api, pipelinePath } from './api.js';
import { FormDialog } from './controls/dialog.js';
import { Notice } from './controls/notice.js';
import { NewDialog } from './dialogs/new-dialog.js';
import { type Draft, draftOf, isDirty } from './editing/draft.js';
import { PaletteContext, toPalette } from './palette.js';
import { PipelineView } from './pipeline-view.js';
import { Sidebar } from './sidebar.js';
import { useAction } from './use-action.js';
import { useLoaded } from './use-loaded.js';
import { useWindowEvent } from './use-window-event.js';

interface Props {
  readonly manager: string;
  /** Grows with each sign-in, after which what failed is loaded again. */
  readonly signIns: number;
  onSignOut(): Promise<void>;
}

const nameInAddress = (): string | undefined => /^#\/([\w.-]+)$/.exec(location.hash)?.[1].toLowerCase();

/** Holds a draft of each pipeline that was opened, so that going to another loses nothing. */
export function Workspace({ manager, signIns, onSignOut }: Props): JSX.Element {
  const [drafts, setDrafts] = useState<ReadonlyMap<string, Draft>>(new Map());
  const [chosen, setChosen] = useState(nameInAddress);
  const [dialog, setDialog] = useState<'new' | 'signOut'>();
  const [listings, setListings] = useState(0);
  const signOut = useAction();
  const { value: palette, error } = useLoaded(() => api<PaletteReply>('GET', 'palette').then(toPalette), [signIns]);
  const { value: pipelines } = useLoaded(() => api<PipelineVersion[]>('GET', 'pipelines'), [listings, signIns, chosen]);
  const name = chosen ?? (pipelines?.find((pipeline) => pipeline.name === 'plan') ?? pipelines?.[0])?.name;
  const draft = drafts.get(name ?? '');
  const unsaved = [...drafts.values()].filter(isDirty).map((each) => each.name);

  const update = (key: string, change: (draft?: Draft) => Draft): void =>
    setDrafts((all) => new Map(all).set(key, change(all.get(key))));
  const opening = useLoaded(async () => {
    if (name === undefined) return;
    const saved = await api<StoredPipeline>('GET', pipelinePath(name));
    update(name, (known) => (known && (isDirty(known) || known.version >= saved.version) ? known : draftOf(saved)));
  }, [name, signIns]);
  const open = (saved: StoredPipeline): void => {
    update(saved.name, () => draftOf(saved));
    setListings((count) => count + 1);
    location.hash = `#/${saved.name}`;
  };
  const forget = (): void => {
    setDrafts((all) => new Map([...all].filter(([key]) => key !== name)));
    setListings((count) => count + 1);
    location.hash = `#/${pipelines?.find((other) => other.name !== name)?.name ?? ''}`;
  };

  useWindowEvent('hashchange', () => setChosen(nameInAddress()));
  useWindowEvent('beforeunload', (event) => unsaved.length > 0 && event.preventDefault());
  useEffect(() => {
    document.title = `${unsaved.length > 0 ? '• ' : ''}${name ? `${name} · ` : ''}Pipeline editor`;
  });

  if (!palette || !pipelines) {
    return (
      <main class="gate">
        <Notice tone="bad">{error}</Notice>
      </main>
    );
  }
  return (
    <PaletteContext.Provider value={palette}>
      <div class="workspace">
        <Sidebar
          {...{ manager, pipelines, unsaved }}
          current={name}
          onNew={() => setDialog('new')}
          onSignOut={() => (unsaved.length > 0 ? setDialog('signOut') : signOut.run(onSignOut))}
        >
          <Notice tone="bad">{signOut.error}</Notice>
        </Sidebar>
        {draft ? (
          <PipelineView
            key={draft.name}
            {...{ draft, signIns }}
            names={pipelines.map((pipeline) => pipeline.name)}
            onUpdate={(change) => update(draft.name, (known = draft) => change(known))}
            onOpen={open}
            onSaved={() => setListings((count) => count + 1)}
            onDeleted={forget}
          />
        ) : (
          <main class="gate">
            {name === undefined ? <p>There is no pipeline yet.</p> : <Notice tone="bad">{opening.error}</Notice>}
          </main>
        )}
      </div>
      {dialog === 'new' && <NewDialog onCreated={open} onClose={() => setDialog(undefined)} />}
      {dialog === 'signOut' && (
        <FormDialog
          title="Sign out without saving?"
          submitLabel="Discard and sign out"
          isDangerous
          action={signOut}
          onSubmit={() => signOut.run(onSignOut)}
          onClose={() => setDialog(undefined)}
        >
          <p>Your changes to {unsaved.join(', ')} are not saved.</p>
        </FormDialog>
      )}
    </PaletteContext.Provider>
  );
}
