import { parseScript } from './parse-script.js';
import { Scope } from './scope.js';
import { StatementWriter } from './statement-writer.js';
import type { Procedure } from './syntax-tree.js';

/**
 * Translates VBScript to a JavaScript expression for a `Program` of guest/vbscript/start-vbscript.ts.
 * The script's text appears in it only as string literals.
 * @throws ScriptError With the line, if the script is malformed or uses what is not supported.
 */
export function translateVbScript(source: string): string {
  const { isExplicit, procedures, body } = parseScript(source);
  const scope = new Scope(isExplicit);
  const bound = procedures.map((procedure) => {
    const binding = { kind: 'procedure', code: scope.identifier(), procedure } as const;
    scope.bind(procedure.name, procedure.line, binding);
    return binding;
  });
  // The top level goes first: a variable that it uses without Dim is shared by the procedures.
  const topLevel = new StatementWriter(scope, body).write();
  const functions = bound.map(({ code, procedure }) => writeProcedure(procedure, code, scope.child()));
  const entries = bound.map(({ code, procedure }) => `[${JSON.stringify(procedure.name.toLowerCase())}, ${code}]`);
  return `(function (R, S) {\n'use strict';\n${functions.join('\n')}\n${topLevel}\nreturn [${entries.join(', ')}];\n})`;
}

function writeProcedure(procedure: Procedure, code: string, scope: Scope): string {
  const { kind, name, line, body } = procedure;
  if (kind === 'function') scope.bind(name, line, { kind: 'procedure', code, procedure, result: 'result' });
  const parameters = procedure.parameters.map(({ name, isByValue }) => {
    const parameter = scope.identifier();
    if (isByValue) scope.declare(name, line, `R.copy(${parameter}.value)`);
    else scope.bind(name, line, { kind: 'variable', code: parameter });
    return parameter;
  });
  const statements = new StatementWriter(scope, body, kind).write();
  return `function ${code}(${parameters.join(', ')}) {\nconst result = new R.Cell();\n${statements}\nreturn result.value;\n}`;
}
