import { type Command, Option } from 'commander';
import { flag, switchFlag, wholeNumber } from '../../flags.js';
import { siteFlags } from '../site-flags.js';

type Actions = typeof import('./pipeline-actions.js');
type Action = (...args: never[]) => Promise<void>;

const count = wholeNumber(1, 2 ** 31 - 1);

export function addPipelineCommands(program: Command): void {
  const pipeline = program.command('pipeline').description('list, edit, check and run order pipelines');
  const add = (syntax: string, description: string, action: keyof Actions, ...options: Option[]): void => {
    const command = pipeline
      .command(syntax)
      .description(description)
      .action(async (...args) => ((await import('./pipeline-actions.js'))[action] as Action)(...(args as never[])));
    for (const option of [...options, ...siteFlags()]) command.addOption(option);
  };
  const revision = (): Option => flag('--revision <number>', 'an earlier version').argParser(count);
  const note = (): Option => flag('--note <text>', 'why, for the history');
  const at = (): Option => flag('--at <place>', 'its place, from 1 (default: last)').argParser(count);
  const label = (): Option => flag('--label <text>', 'what the component is for');

  add('list', 'list the pipelines in the grid', 'list');
  add(
    'show <name>',
    'show stages, components and settings',
    'show',
    revision(),
    switchFlag('--values', 'also what each component reads and writes'),
  );
  add('history <name>', 'list the saved versions', 'history');
  add('components [name]', 'list the kinds of component, or describe one', 'components');
  add('check <name>', 'find bad settings, and values that are read before anything writes them', 'check');
  add(
    'run <name>',
    'run an order through a pipeline or a pipeline file, and print the order form as JSON',
    'run',
    flag('--order <file>', 'the order as JSON; - is standard input').makeOptionMandatory(),
    switchFlag('--trace', 'tell what each component changed, on standard error'),
    switchFlag('--trial', 'use design mode, and roll every write back'),
    flag('--language <name>', "the language of messages (default: the site's)"),
    revision(),
  );
  add('export <name> [file]', 'write a pipeline to a file, or to standard output', 'exportFile', revision());
  add('import <file> [name]', "save a file in the grid, by default under the file's name", 'importFile', note());
  add(
    'new <name>',
    'make a pipeline from a template',
    'create',
    flag('--template <name>', 'such as empty, product, plan or purchase').default('empty'),
    note(),
  );
  add(
    'edit <name>',
    'edit a pipeline in $VISUAL or $EDITOR, or change what the flags name',
    'edit',
    switchFlag('--transacted', 'commit all of its writes or none'),
    flag('--run-first <name>', "a pipeline that runs before it; '' for none"),
    flag('--description <text>', 'what it is for'),
    note(),
  );
  add(
    'stage <name> <stage>',
    'add, change, move or remove a stage',
    'stage',
    flag('--tolerance <level>', 'the highest level that does not stop the run: 1, 2 or 3'),
    at(),
    // No variable: one left in the environment would turn every change into a removal.
    new Option('--remove', 'remove it, with its components'),
    note(),
  );
  add('insert <name> <stage> <component> [setting=value...]', 'add a component', 'insert', at(), label(), note());
  add(
    'set <name> <stage> <component> [setting=value...]',
    'configure a component, given by its name or place',
    'set',
    label(),
    note(),
  );
  add(
    'move <name> <stage> <component>',
    'move a component',
    'move',
    flag('--to <stage>', 'another stage'),
    at(),
    note(),
  );
  add('remove <name> <stage> <component>', 'remove a component', 'remove', note());
  add('revert <name> <version>', 'save an earlier version as the newest', 'revert', note());
  add('delete <name>', 'delete a pipeline and its history', 'deletePipeline');
}
