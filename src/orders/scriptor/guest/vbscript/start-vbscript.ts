import type { EntryPoints } from '../entry-points.js';
import * as runtime from './runtime.js';

/** A translated script. It runs the top level, and gives the procedures by their names in lower case. */
export type Program = (R: typeof runtime, S: typeof runtime.position) => [string, runtime.Procedure][];

export function startVbScript(program: Program): EntryPoints {
  const procedures = new Map(program(runtime, runtime.position));
  return (name) => {
    const procedure = procedures.get(name.toLowerCase());
    if (!procedure) return undefined;
    return (...args) => procedure(...Array.from({ length: procedure.length }, (_, at) => new runtime.Cell(args[at])));
  };
}
