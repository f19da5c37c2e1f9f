import RabbitListener from './rabbit-listener.js';

/** The listener as SQLFire's consumers know it. SQLFire folded names to upper case. */
export default class SqlfireListener extends RabbitListener {
  constructor() {
    super({ exchange: 'sqlfire', format: 'csv', routingKey: (schema, table) => `${schema}.${table}`.toUpperCase() });
  }
}
