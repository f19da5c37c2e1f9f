import { pathToFileURL } from 'node:url';
import { SqlError } from '../../sql/sql-error.js';
import { type ExternalValue, externalizerFor, fromExternal } from '../../sql/types/external-value.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import type { RoutineDefinition } from '../catalog/definitions.js';
import type { Routine } from '../catalog/relation.js';

type Implementation = Routine['implementation'];

function firstLine(error: unknown): string {
  return String(error instanceof Error ? error.message : error).split('\n')[0];
}

/** What a user's code threw, as the client sees it. A `code` that looks like a SQLSTATE is passed on. */
export function routineFailure({ kind, name }: RoutineDefinition, error: unknown): SqlError {
  const code = (error as { code?: unknown } | null)?.code;
  const isSqlState = typeof code === 'string' && /^[0-9A-Z]{5}$/.test(code) && /\d/.test(code);
  return new SqlError(isSqlState ? code : '38000', `${kind} ${name} failed: ${firstLine(error)}`);
}

export function toExternal(value: Value, type: SqlType, context: ValueContext): ExternalValue {
  return value === null ? null : (externalizerFor(type)?.(value, context) ?? (value as ExternalValue));
}

/** `'a.b.Name.method'` is the export `method` of the module `a.b.Name`, or that member of its default export. */
export async function loadImplementation(
  externalName: string,
  resolveModule: (name: string) => string,
): Promise<Implementation> {
  const dot = externalName.lastIndexOf('.');
  if (dot <= 0) throw new SqlError('42P13', `EXTERNAL NAME '${externalName}' must have the form 'module.export'`);
  const [moduleName, exportName] = [externalName.slice(0, dot), externalName.slice(dot + 1)];
  const url = pathToFileURL(resolveModule(moduleName)).href;
  const exports: Record<string, unknown> = await import(url).catch((error: unknown) => {
    throw new SqlError('38000', `module ${moduleName} failed to load: ${firstLine(error)}`);
  });
  for (const holder of [exports, Object(exports.default) as Record<string, unknown>]) {
    const member = Object.hasOwn(holder, exportName) ? holder[exportName] : undefined;
    if (typeof member === 'function') return member.bind(holder) as Implementation;
  }
  throw new SqlError('42883', `module ${moduleName} exports no function named ${exportName}`);
}

export function routineOf(definition: RoutineDefinition, implementation: Implementation): Routine {
  const { parameters, returns, returnsNullOnNullInput } = definition;
  return {
    definition,
    implementation,
    call(context, values): Value {
      if (returnsNullOnNullInput && values.includes(null)) return null;
      try {
        const result = implementation(...values.map((value, i) => toExternal(value, parameters[i].type, context)));
        if (!(result instanceof Promise)) return fromExternal(result, returns as SqlType, context);
        result.catch(() => {});
        throw new Error('a function must return its value, not a promise');
      } catch (error) {
        throw routineFailure(definition, error);
      }
    },
  };
}
