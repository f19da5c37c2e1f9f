import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../../orders/order-error.js';
import { formatPipeline, readPipelineFile } from '../../../orders/pipelines/pipeline-file.js';
import { CommandError } from '../../command-error.js';
import { withOrderSystem } from '../with-order-system.js';
import { changePipeline, type SaveFlags, saveChecked } from './save-checked.js';

interface EditFlags extends SaveFlags {
  readonly transacted?: boolean;
  readonly runFirst?: string;
  readonly description?: string;
}

export function edit(name: string, flags: EditFlags): Promise<void> {
  const { transacted, runFirst, description } = flags;
  if ((transacted ?? runFirst ?? description) === undefined) return editInEditor(name, flags);
  return changePipeline(name, flags, (definition) => ({
    ...definition,
    transacted: transacted ?? definition.transacted,
    runFirst: (runFirst ?? definition.runFirst) || undefined,
    description: description ?? definition.description,
  }));
}

/** An edit that cannot be saved stays in its file, so that no work is lost. */
function editInEditor(name: string, flags: SaveFlags): Promise<void> {
  const editor = process.env.VISUAL || process.env.EDITOR || (process.stdin.isTTY ? 'vi' : '');
  if (editor === '') throw new CommandError('set EDITOR, or use gridd pipeline insert, set, move, remove or stage');
  return withOrderSystem(flags, async (system) => {
    const stored = await system.pipelines.load(name);
    const folder = await mkdtemp(join(tmpdir(), 'gridd-pipeline-'));
    const file = join(folder, `${stored.name}.json`);
    await writeFile(file, formatPipeline(stored.definition));
    try {
      // The variable may hold arguments, so a shell reads it. The file's name is passed as data.
      const [status] = await once(spawn('sh', ['-c', `${editor} "$1"`, 'sh', file], { stdio: 'inherit' }), 'close');
      if (status !== 0) throw new CommandError(`the editor ended with status ${status}`);
      const edited = await readPipelineFile(file);
      if (formatPipeline(edited) === formatPipeline(stored.definition)) console.log('no change');
      else await saveChecked(system, name, edited, flags, stored.version);
    } catch (error) {
      throw new CommandError(`${messageOf(error)}; your text is in ${file}`);
    }
    await rm(folder, { recursive: true });
  });
}
