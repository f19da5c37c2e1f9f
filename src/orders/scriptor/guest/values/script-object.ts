import { fault } from './fault.js';
import type { Cell, Variant } from './variant.js';

/** The name of the member that `object(…)` stands for. */
export const DEFAULT_MEMBER = '';

/** An object as scripts of both languages see it. Members match in any letter case. */
export abstract class ScriptObject {
  abstract readonly typeName: string;

  /** Reads a property or calls a method. `cells` has the variable behind each argument that is one. */
  abstract get(name: string, args: readonly Variant[], cells?: readonly (Cell | undefined)[]): Variant;

  abstract put(name: string, args: readonly Variant[], value: Variant): void;

  /** Whether JavaScript must call the member, where VBScript only names it. */
  abstract isMethod(name: string): boolean;

  /** What `For Each` visits. */
  elements(): Variant[] {
    throw fault(451, this.typeName);
  }

  /** Whether the object stands for a value where one is needed, as a field of a recordset does. */
  get hasDefaultValue(): boolean {
    return false;
  }
}

class Nothing extends ScriptObject {
  readonly typeName = 'Nothing';

  get(): never {
    throw fault(424, 'the value is Nothing');
  }

  put(): void {
    this.get();
  }

  isMethod(): boolean {
    return false;
  }
}

export const NOTHING: ScriptObject = new Nothing();
