import { userInfo } from 'node:os';
import type { OrderSystem } from '../../../orders/order-system.js';
import type { Problem } from '../../../orders/pipelines/check-pipeline.js';
import type { PipelineDefinition } from '../../../orders/pipelines/pipeline-definition.js';
import { CommandError } from '../../command-error.js';
import { printable } from '../../sql/output/printable.js';
import type { SiteFlags } from '../site-flags.js';
import { withOrderSystem } from '../with-order-system.js';
import { isFileName } from './find-pipeline.js';

export interface SaveFlags extends SiteFlags {
  readonly note?: string;
}

export function describeProblem({ stage, index = 0, component, message }: Problem): string {
  return printable(stage === undefined ? message : `${stage}, ${index + 1}. ${component}: ${message}`);
}

/** Refuses a pipeline that cannot run. A value read too early is only a warning, so that one can be built in steps. */
export async function saveChecked(
  system: OrderSystem,
  name: string,
  definition: PipelineDefinition,
  flags: SaveFlags,
  expectedVersion?: number,
): Promise<void> {
  if (isFileName(name)) throw new CommandError(`${printable(name)} is the name of a file, not of a pipeline`);
  const problems = await system.check(definition, name);
  const fault = problems.find(({ severity, key }) => severity === 'error' && key === undefined);
  if (fault) throw new CommandError(`${describeProblem(fault)}; nothing was saved`);
  const savedBy = flags.user ?? accountName();
  const version = await system.pipelines.save(name, definition, { expectedVersion, note: flags.note, savedBy });
  for (const problem of problems) console.error(`warning: ${describeProblem(problem)}`);
  console.log(`saved ${name.toLowerCase()}, version ${version}`);
}

/** Saves a change to the current version, unless someone else saves one first. */
export function changePipeline(
  name: string,
  flags: SaveFlags,
  change: (definition: PipelineDefinition, system: OrderSystem) => PipelineDefinition | Promise<PipelineDefinition>,
): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    const { definition, version } = await system.pipelines.load(name);
    await saveChecked(system, name, await change(definition, system), flags, version);
  });
}

/** A container's user may have no name. */
function accountName(): string {
  try {
    return userInfo().username;
  } catch {
    return '';
  }
}
