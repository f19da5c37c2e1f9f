import { defaultValue } from '../values/convert.js';
import { fault } from '../values/fault.js';
import { indexInto, putInto } from '../values/indexing.js';
import { DEFAULT_MEMBER, ScriptObject } from '../values/script-object.js';
import type { Cell, Variant } from '../values/variant.js';

export interface Property {
  get(): Variant;
  put?(value: Variant): void;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a method that gives nothing gives Empty
export type Method = (args: readonly Variant[], cells: readonly (Cell | undefined)[]) => Variant | void;

export interface Members {
  readonly properties?: Readonly<Record<string, Property>>;
  readonly methods?: Readonly<Record<string, Method>>;
  /** For methods that can be assigned to, as in `list.Item(0) = value`. */
  readonly setters?: Readonly<Record<string, (args: readonly Variant[], value: Variant) => void>>;
  /** If this is a property, the object stands for its value. */
  readonly defaultMember?: string;
  readonly elements?: () => Variant[];
}

/** An object with a fixed set of members. */
export abstract class MemberObject extends ScriptObject {
  private defined: Members | undefined;

  /** Called on first use: most of an order's lists are never looked at. */
  protected abstract define(): Members;

  private get members(): Members {
    this.defined ??= this.define();
    return this.defined;
  }

  override get hasDefaultValue(): boolean {
    return this.find(this.members.properties, DEFAULT_MEMBER) !== undefined;
  }

  get(name: string, args: readonly Variant[], cells: readonly (Cell | undefined)[] = []): Variant {
    const method = this.find(this.members.methods, name);
    if (method) return method(args, cells) as Variant;
    const value = this.property(name).get();
    return args.length === 0 ? value : indexInto(value, name, args);
  }

  put(name: string, args: readonly Variant[], value: Variant): void {
    const setter = this.find(this.members.setters, name);
    if (setter) {
      setter(args, value);
    } else if (args.length > 0) {
      putInto(this.get(name, name === DEFAULT_MEMBER ? args : []), name, name === DEFAULT_MEMBER ? [] : args, value);
    } else {
      const { put } = this.property(name);
      if (!put) throw fault(450, `${this.typeName}.${name} is read-only`);
      put(defaultValue(value));
    }
  }

  isMethod(name: string): boolean {
    return this.find(this.members.methods, name) !== undefined;
  }

  override elements(): Variant[] {
    return this.members.elements?.() ?? super.elements();
  }

  private property(name: string): Property {
    const property = this.find(this.members.properties, name);
    if (!property) throw fault(438, `${this.typeName}.${name}`);
    return property;
  }

  private find<T>(members: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
    const sought = (name === DEFAULT_MEMBER ? this.members.defaultMember : name)?.toLowerCase();
    for (const key in members) if (key.toLowerCase() === sought) return members[key];
    return undefined;
  }
}

class DefinedObject extends MemberObject {
  constructor(
    readonly typeName: string,
    private readonly given: Members,
  ) {
    super();
  }

  protected define(): Members {
    return this.given;
  }
}

export function defineObject(typeName: string, members: Members): ScriptObject {
  return new DefinedObject(typeName, members);
}

/** A property that holds what it is given. */
export function stored(initial?: Variant): Required<Property> {
  let held = initial;
  return {
    get: () => held,
    put(value) {
      held = value;
    },
  };
}
