import { readTextFile } from '../../../orders/files/read-text-file.js';
import { parseOrder } from '../../../orders/model/order-file.js';
import type { Change, TraceStep } from '../../../orders/pipelines/trace.js';
import { CommandError } from '../../command-error.js';
import { printable } from '../../sql/output/printable.js';
import { withOrderSystem } from '../with-order-system.js';
import { findPipeline, isFileName, type RevisionFlags } from './find-pipeline.js';

interface RunFlags extends RevisionFlags {
  readonly order: string;
  readonly trace?: boolean;
  readonly trial?: boolean;
  readonly language?: string;
}

/** Standard output gets the order form and nothing else, also when the run fails. */
export function run(name: string, flags: RunFlags): Promise<void> {
  const { trace, trial, language, revision } = flags;
  return withOrderSystem(flags, async (system) => {
    if (language !== undefined && system.messages.getLocale(language) === undefined) {
      throw new CommandError(`the site has no messages in the language ${printable(language)}`);
    }
    const [source, stream] = flags.order === '-' ? ['standard input', process.stdin] : [flags.order];
    const order = parseOrder(await readTextFile(source, stream), source);
    const pipeline = isFileName(name) || revision !== undefined ? await findPipeline(system, name, revision) : name;
    const result = await system.run(pipeline, order, { trace, trial, language });
    console.log(JSON.stringify(result.order, null, 2));

    const lines = [
      ...result.trace.flatMap(describeStep),
      ...result.errors.map((message) => `${result.succeeded ? 'warning' : 'error'}: ${message}`),
    ];
    if (result.alreadyDone) lines.push('note: this order had been placed already, so nothing ran again');
    const { stoppedAt, level } = result;
    const place =
      stoppedAt && `: ${stoppedAt.component} stopped it, in stage ${stoppedAt.stage} of ${stoppedAt.pipeline}`;
    if (!result.succeeded) lines.push(`error: the run failed at level ${level}${place ?? ''}`);
    for (const line of lines) console.error(printable(line));
    if (!result.succeeded) process.exitCode = 1;
  });
}

function describeStep({ stage, component, label, level, changes }: TraceStep): string[] {
  return [`${stage}: ${component}${label ? ` (${label})` : ''}, level ${level}`, ...changes.map(describeChange)];
}

function describeChange({ key, before, after }: Change): string {
  if (after === undefined) return `  ${key} removed`;
  return `  ${key} = ${JSON.stringify(after)}${before === undefined ? '' : ` (was ${JSON.stringify(before)})`}`;
}
