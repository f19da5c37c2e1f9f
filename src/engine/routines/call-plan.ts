import { SqlError } from '../../sql/sql-error.js';
import type { Call } from '../../sql/syntax/tree/session.js';
import { fromExternal } from '../../sql/types/external-value.js';
import type { Row } from '../../sql/types/value.js';
import { displayName } from '../catalog/catalog.js';
import type { RoutineDefinition } from '../catalog/definitions.js';
import type { Routine } from '../catalog/relation.js';
import type { Execution } from '../execution/execution.js';
import type { PlanBody } from '../execution/plan.js';
import type { PlanRequest } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import type { StatementCompiler } from '../query/statement-compiler.js';
import { findSystemProcedure, type Procedure } from '../system/system-procedures.js';
import { routineFailure, toExternal } from './module-routine.js';
import { callProcedure } from './procedure-call.js';

type RoutineParameters = RoutineDefinition['parameters'];

const inputsOf = (parameters: RoutineParameters): RoutineParameters => parameters.filter(({ mode }) => mode !== 'out');
const outputsOf = (parameters: RoutineParameters): RoutineParameters => parameters.filter(({ mode }) => mode !== 'in');

/** A procedure gives its OUT values as an object by name, as an array, or, if there is only one, bare. */
function outputOf(returned: unknown, name: string, index: number, count: number): unknown {
  if (Array.isArray(returned)) return returned[index];
  const isByName =
    typeof returned === 'object' && returned !== null && Object.getPrototypeOf(returned) === Object.prototype;
  if (isByName && (count > 1 || Object.hasOwn(returned, name))) {
    return Object.entries(returned).find(([key]) => key === name || key.toLowerCase() === name)?.[1];
  }
  return count === 1 ? returned : undefined;
}

function moduleProcedure(routine: Routine): Procedure {
  const { definition } = routine;
  const [inputs, outputs] = [inputsOf(definition.parameters), outputsOf(definition.parameters)];
  return {
    parameters: definition.parameters,
    *run(execution: Execution, values: Row): Task<Row> {
      const args = values.map((value, i) => toExternal(value, inputs[i].type, execution));
      const returned = yield* callProcedure(execution, routine, args);
      try {
        return outputs.map(({ name, type }, i) =>
          fromExternal(outputOf(returned, name, i, outputs.length), type, execution),
        );
      } catch (error) {
        throw routineFailure(definition, error);
      }
    },
  };
}

function findProcedure({ name }: Call, { catalog, searchPath }: PlanRequest): Procedure {
  const { position } = name;
  const routine = catalog.findRoutine(name, searchPath);
  if (routine?.definition.kind === 'function') {
    throw new SqlError('42809', `${name.name} is a function, not a procedure`, { position, hint: 'Use SELECT.' });
  }
  const procedure = routine === undefined ? findSystemProcedure(name) : moduleProcedure(routine);
  if (procedure === undefined)
    throw new SqlError('42883', `procedure ${displayName(name)} does not exist`, { position });
  return procedure;
}

/** The arguments of OUT parameters are placeholders, and may all be left out. OUT values come back as one row. */
export function planCall(compiler: StatementCompiler, statement: Call, request: PlanRequest): PlanBody {
  const procedure = findProcedure(statement, request);
  const { args, name, position } = statement;
  const [inputs, outputs] = [inputsOf(procedure.parameters), outputsOf(procedure.parameters)];
  const given = args.length === inputs.length ? inputs : procedure.parameters;
  if (args.length !== given.length) {
    const names = procedure.parameters.map((parameter) => parameter.name).join(', ');
    const message = `procedure ${displayName(name)}(${names}) cannot take ${args.length} arguments`;
    throw new SqlError('42883', message, { position });
  }
  const items = args.map((expression, i) => ({ expression, assignTo: given[i] }));
  const values = compiler.rowFunction([], items, { clause: 'CALL', allowSubqueries: true });
  return {
    command: 'CALL',
    columns: outputs.length === 0 ? null : outputs.map(({ name: column, type }) => ({ name: column, type })),
    writtenTables: [],
    hasEffects: true,
    *run(execution, emit): Task<number> {
      const all = yield* values.run(execution);
      const row = yield* procedure.run(
        execution,
        all.filter((_, i) => given[i].mode !== 'out'),
      );
      if (outputs.length > 0) emit(row);
      return 0;
    },
  };
}
