import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { formatPipeline, readPipelineFile } from '../../../orders/pipelines/pipeline-file.js';
import { usesOfPipeline } from '../../../orders/pipelines/pipeline-uses.js';
import { TEMPLATES } from '../../../orders/pipelines/templates.js';
import { systemErrorText } from '../../../server/system-error-text.js';
import { CommandError } from '../../command-error.js';
import type { SiteFlags } from '../site-flags.js';
import { withOrderSystem } from '../with-order-system.js';
import { findPipeline, type RevisionFlags } from './find-pipeline.js';
import { changePipeline, type SaveFlags, saveChecked } from './save-checked.js';

export function create(name: string, flags: SaveFlags & { readonly template: string }): Promise<void> {
  const template = flags.template.toLowerCase();
  if (!Object.hasOwn(TEMPLATES, template)) {
    throw new CommandError(`there is no template ${flags.template} (templates: ${Object.keys(TEMPLATES).join(', ')})`);
  }
  return withOrderSystem(flags, (system) => saveChecked(system, name, TEMPLATES[template], flags, 0));
}

export function importFile(file: string, name: string | undefined, flags: SaveFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    await saveChecked(system, name ?? basename(file).replace(/\..*/, ''), await readPipelineFile(file), flags);
  });
}

export function exportFile(name: string, file: string | undefined, flags: RevisionFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    const text = formatPipeline(await findPipeline(system, name, flags.revision));
    if (file === undefined || file === '-') return void process.stdout.write(text);
    await writeFile(file, text).catch((error) => {
      throw new CommandError(`cannot write ${file}: ${systemErrorText(error)}`);
    });
  });
}

export function revert(name: string, version: string, flags: SaveFlags): Promise<void> {
  if (!/^\d{1,9}$/.test(version)) throw new CommandError('a version is a whole number');
  return changePipeline(name, { note: `back to version ${version}`, ...flags }, (_, system) =>
    findPipeline(system, name, Number(version)),
  );
}

/** The editor refuses to delete a pipeline that is in use. A script may be about to make it again, so this only warns. */
export function deletePipeline(name: string, flags: SiteFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    await system.pipelines.delete(name);
    for (const use of await usesOfPipeline(system.pipelines, name)) console.error(`warning: ${use}`);
    console.log(`deleted ${name.toLowerCase()}`);
  });
}
