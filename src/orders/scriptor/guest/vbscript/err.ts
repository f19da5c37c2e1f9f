import { defineObject } from '../objects/define-object.js';
import { toLong, toText } from '../values/convert.js';
import { Fault, UNSPECIFIED } from '../values/fault.js';
import { typed, type Variant } from '../values/variant.js';

let last: Fault | undefined;

export function clearError(): undefined {
  last = undefined;
}

/** Ends a statement that failed: under `On Error Resume Next` the error goes to `Err`, and otherwise to the caller. */
export function recover(error: unknown, resumes: boolean): void {
  if (!resumes) throw error;
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof Fault) last = error;
  else last = message === 'stack overflow' ? new Fault(28) : new Fault(UNSPECIFIED, message);
}

function raise([number, source, description]: readonly Variant[]): never {
  if (toLong(number) === 0) throw new Fault(5);
  const textOf = (value: Variant): string | undefined => (value === undefined ? undefined : toText(value));
  throw new Fault(toLong(number), textOf(description), textOf(source));
}

export const ERR = defineObject('ErrObject', {
  properties: {
    Number: { get: () => typed('Long', last?.number ?? 0) },
    Description: { get: () => last?.message ?? '' },
    Source: { get: () => last?.source ?? '' },
  },
  methods: { Clear: clearError, Raise: raise },
  defaultMember: 'Number',
});
