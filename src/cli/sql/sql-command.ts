import type { Command } from 'commander';
import { DIALECTS } from '../../sql/dialects/dialect.js';
import { addressFlags, flag, switchFlag } from '../flags.js';
import type { SqlFlags } from './run-sql.js';

export function addSqlCommand(program: Command): void {
  const sql = program
    .command('sql')
    .description('run SQL from -c, from files or from standard input, or else as an interactive shell')
    .argument('[files...]', 'scripts to run in order; - is standard input')
    .addOption(
      flag('-c, --command <sql>', 'statements to run; may be repeated').argParser(
        (text, earlier: readonly string[] = []) => [...earlier, text],
      ),
    )
    .addOption(flag('--format <format>', 'how results print').choices(['table', 'csv', 'json']).default('table'))
    .addOption(switchFlag('--ignore-errors', 'report a statement that fails, and go on'))
    .addOption(flag('--encoding <name>', 'the encoding of scripts that are not UTF-8, UTF-16 or Windows-1252'))
    .addOption(flag('--history <file>', 'where the shell keeps what is typed (default: ~/.gridd_history)'))
    .addOption(flag('--dialect <name>', 'the database whose SQL the statements are in').choices(DIALECTS))
    .action(async (files: string[], flags: SqlFlags) => (await import('./run-sql.js')).runSql(files, flags));
  for (const option of addressFlags()) sql.addOption(option);
}
