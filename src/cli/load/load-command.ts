import type { Command } from 'commander';
import { flag, wholeNumber } from '../flags.js';
import type { LoadFlags } from './load-settings.js';

/** AMQP counts a consumer's unacknowledged messages in 16 bits. */
const MAX_ROWS = 65_535;
/** RabbitMQ drops a consumer that holds a message for 30 minutes. */
const MAX_WAIT_MS = 600_000;

export function addLoadCommand(program: Command): void {
  const loading = program
    .command('load')
    .description("copy a routing key's rows from RabbitMQ into a PostgreSQL or Greenplum table, until stopped")
    .action(async (flags: LoadFlags) => (await import('./run-load.js')).runLoad(flags));
  for (const option of [
    flag('--amqp <url>', 'RabbitMQ, as amqp://user:password@host:5672').makeOptionMandatory(),
    flag('--exchange <name>', 'the exchange that the listener publishes to').default('sqlfire'),
    flag('--route <key>', 'the routing key, such as APP.ORDERS').makeOptionMandatory(),
    flag('--queue <name>', 'the durable queue (default: gridd.load.EXCHANGE.ROUTE.TABLE)'),
    flag('--database <url>', 'the target, as postgresql://user:password@host:5432/name').makeOptionMandatory(),
    flag('--table <name>', 'a table there, with the same columns in the same order').makeOptionMandatory(),
    flag('--max-rows <count>', 'load when this many messages wait').default(10_000).argParser(wholeNumber(1, MAX_ROWS)),
    flag('--max-wait <ms>', 'load when a message has waited this long')
      .default(1000)
      .argParser(wholeNumber(1, MAX_WAIT_MS)),
    flag('--updates <action>', 'skip an update, or append its new row').choices(['skip', 'append']).default('skip'),
  ]) {
    loading.addOption(option);
  }
}
