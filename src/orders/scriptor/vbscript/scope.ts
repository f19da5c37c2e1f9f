import { BUILT_INS } from '../guest/vbscript/built-ins.js';
import { CONSTANTS } from '../guest/vbscript/constants.js';
import { ScriptError } from '../script-error.js';
import type { Name, Procedure } from './syntax-tree.js';

/** `code` is JavaScript that the translator made: a script's own names never appear in it. */
export type Binding =
  | { readonly kind: 'variable' | 'constant'; readonly code: string }
  /** Inside a function its name is also a variable, `result`. */
  | { readonly kind: 'procedure'; readonly code: string; readonly procedure: Procedure; readonly result?: string }
  | { readonly kind: 'builtIn'; readonly code: string };

/** The names of the script's top level, or of one procedure. Names match in any letter case. */
export class Scope {
  /** Declares the scope's variables. It must run before the scope's statements. */
  readonly prologue: string[] = [];
  private readonly bindings = new Map<string, Binding>();
  private readonly counter: { next: number };

  constructor(
    private readonly isExplicit: boolean,
    private readonly parent?: Scope,
  ) {
    this.counter = parent?.counter ?? { next: 0 };
  }

  child(): Scope {
    return new Scope(this.isExplicit, this);
  }

  /** A JavaScript identifier that nothing else has. */
  identifier(): string {
    return `v${this.counter.next++}`;
  }

  bind(name: string, line: number, binding: Binding): void {
    if (this.bindings.has(name.toLowerCase())) throw new ScriptError(`name redefined: ${name}`, line);
    this.bindings.set(name.toLowerCase(), binding);
  }

  declare(name: string, line: number, initialValue = ''): Binding {
    const binding = { kind: 'variable', code: this.identifier() } as const;
    this.bind(name, line, binding);
    this.prologue.push(`const ${binding.code} = new R.Cell(${initialValue});`);
    return binding;
  }

  find(name: string): Binding | undefined {
    const key = name.toLowerCase();
    const binding = this.bindings.get(key);
    if (binding || this.parent) return binding ?? this.parent?.find(key);
    if (BUILT_INS.has(key)) return { kind: 'builtIn', code: JSON.stringify(key) };
    return CONSTANTS.has(key) ? { kind: 'constant', code: `R.constant(${JSON.stringify(key)})` } : undefined;
  }

  /** Without `Option Explicit`, using a name declares it. */
  resolve({ name, line }: Name): Binding {
    const binding = this.find(name);
    if (binding) return binding;
    if (this.isExplicit) throw new ScriptError(`variable is undefined: ${name}`, line);
    return this.declare(name, line);
  }
}
