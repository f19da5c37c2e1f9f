import type { OrderSystem } from '../../../orders/order-system.js';
import type { PipelineDefinition } from '../../../orders/pipelines/pipeline-definition.js';
import { readPipelineFile } from '../../../orders/pipelines/pipeline-file.js';
import { CommandError } from '../../command-error.js';
import type { SiteFlags } from '../site-flags.js';

export interface RevisionFlags extends SiteFlags {
  readonly revision?: number;
}

/** A name that has a slash or ends in `.json` is a file. */
export function isFileName(name: string): boolean {
  return /[/\\]|\.json$/i.test(name);
}

export async function findPipeline(system: OrderSystem, name: string, revision?: number): Promise<PipelineDefinition> {
  if (!isFileName(name)) return (await system.pipelines.load(name, revision)).definition;
  if (revision !== undefined) throw new CommandError('a file has no earlier versions');
  return readPipelineFile(name);
}
