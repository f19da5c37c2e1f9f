import type { Expression } from '../../sql/syntax/tree/expression.js';
import { type SqlType, TEXT } from '../../sql/types/sql-type.js';
import { needsOfDependencies } from '../access/needs.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Plan } from '../execution/plan.js';
import type { Task } from '../execution/task.js';
import { StatementCompiler } from '../query/statement-compiler.js';

/** A plan whose one row is the arguments of an EXECUTE, in the types of its statement's parameters. */
export function planArguments(
  catalog: Catalog,
  searchPath: readonly string[],
  args: readonly Expression[],
  types: readonly (SqlType | undefined)[],
): Plan {
  const compiler = new StatementCompiler({
    catalog,
    searchPath,
    parameterTypes: [],
    parameterCount: 0,
    liftLiterals: false,
  });
  const items = args.map((expression, i) => ({ expression, assignTo: { name: `$${i + 1}`, type: types[i] ?? TEXT } }));
  const values = compiler.rowFunction([], items, { clause: 'EXECUTE', allowSubqueries: false });
  const { dependencies } = compiler.finish();
  return {
    command: 'EXECUTE',
    columns: values.columns,
    writtenTables: [],
    needs: needsOfDependencies(dependencies, catalog),
    readTables: [],
    distributed: null,
    hasEffects: false,
    parameterTypes: [],
    parameterColumns: [],
    *run(execution, emit): Task<number> {
      emit(yield* values.run(execution));
      return 0;
    },
  };
}
