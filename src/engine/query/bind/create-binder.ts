import type { Catalog } from '../../catalog/catalog.js';
import { bindExpression } from './expressions/bind-expression.js';
import { bindQuery } from './queries/bind-query.js';
import type { Binder } from './scope.js';
import type { StatementFacts } from './statement-facts.js';

export function createBinder(catalog: Catalog, facts: StatementFacts): Binder {
  return { catalog, facts, expression: bindExpression, query: bindQuery };
}
