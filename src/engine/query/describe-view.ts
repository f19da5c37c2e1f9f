import { printQuery } from '../../sql/syntax/print.js';
import type { Query } from '../../sql/syntax/tree/query.js';
import type { Catalog } from '../catalog/catalog.js';
import type { ViewDefinition } from '../catalog/definitions.js';
import { createBinder } from './bind/create-binder.js';
import { known } from './bind/expressions/coercion.js';
import { Respellings } from './bind/respellings.js';
import { rootScope } from './bind/scope.js';
import { StatementFacts } from './bind/statement-facts.js';
import { withinStack } from './logical/complexity.js';

/** Checks a view's query, and gives what the catalog keeps of it. */
export function describeView(
  catalog: Catalog,
  searchPath: readonly string[],
  query: Query,
): Pick<ViewDefinition, 'columns' | 'sql' | 'dependencies'> {
  return withinStack(() => {
    const facts = new StatementFacts([], 0, false);
    const respellings = new Respellings();
    const scope = { ...rootScope(createBinder(catalog, facts), searchPath, []), respellings };
    const { outputs } = scope.binder.query(query, scope);
    return {
      columns: outputs.map(({ name, value }) => ({ name, type: known(value, scope).type })),
      sql: printQuery(respellings.apply(query)),
      dependencies: facts.dependencies(),
    };
  });
}
