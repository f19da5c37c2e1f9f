import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { PipelineVersion, StoredPipeline } from '../../../pipelines/pipeline-store.js';
import { describeChanges } from '../../describe-changes.js';
import { api, pipelinePath } from '../api.js';
import { ChangeList } from '../controls/change-list.js';
import { Notice } from '../controls/notice.js';
import type { Draft } from '../editing/draft.js';
import { useLoaded } from '../use-loaded.js';

interface Props {
  readonly draft: Draft;
  onRestore(saved: StoredPipeline): void;
}

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function HistoryPanel({ draft, onRestore }: Props): JSX.Element {
  const load = (): Promise<PipelineVersion[]> => api('GET', `${pipelinePath(draft.name)}/versions`);
  const { value: versions = [], error } = useLoaded(load, [draft.version]);
  const [opened, setOpened] = useState<readonly number[]>([]);
  return (
    <>
      <Notice tone="bad">{error}</Notice>
      <div class="fold-list">
        {versions.map(({ version, savedAt, savedBy, note }, at) => (
          <details key={version} aria-label={`Version ${version}`} onToggle={() => setOpened([...opened, version])}>
            <summary>
              <strong>Version {version}</strong>
              <span class="note">{note}</span>
              {at === 0 && <span class="badge good">in use</span>}
              <small class="push">
                {savedBy && `${savedBy} · `}
                {WHEN.format(new Date(savedAt))}
              </small>
            </summary>
            {opened.includes(version) && <Version {...{ draft, version, onRestore }} />}
          </details>
        ))}
      </div>
    </>
  );
}

function Version({ draft, version, onRestore }: Props & { version: number }): JSX.Element {
  const load = (): Promise<StoredPipeline> => api('GET', `${pipelinePath(draft.name)}/versions/${version}`);
  const { value: saved, error } = useLoaded(load, []);
  if (!saved) return <Notice tone="bad">{error}</Notice>;
  const changes = describeChanges(draft.present, saved.definition);
  if (changes.length === 0) return <small>It is the same as what you have open.</small>;
  return (
    <div class="version">
      <small>Going back changes what you have open like this:</small>
      <ChangeList changes={changes} />
      <button type="button" class="button" onClick={() => onRestore(saved)}>
        Go back to version {version}
      </button>
    </div>
  );
}
