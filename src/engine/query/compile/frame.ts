import { PAUSE } from '../../execution/task.js';
import type { Column } from '../logical/column.js';
import type { Subquery } from '../logical/scalar.js';
import type { Plan } from '../plan/plan.js';
import { boxed, nullable, type Operand } from './operand.js';
import type { Program } from './program.js';

/** Writes the statements that take one row. They leave loops only by label, and are asked for exactly once. */
export type Consume = () => string;

/** Gives the source for a column that it provides, and notes that it is needed. */
export type Resolver = (column: Column) => Operand | undefined;

/** The two ways in which plans and expressions recur into each other. */
export interface Writers {
  produce(frame: Frame, plan: Plan, consume: Consume): string;
  subquery(frame: Frame, subquery: Subquery): Operand;
}

/** A generated function. It takes `context`, `run`, its caller's own arguments, and then `args`. */
export interface Callee {
  readonly name: string;
  /** The outer columns that it uses, as source in the caller. */
  readonly args: readonly string[];
  readonly yields: boolean;
}

/** More parameters and literals than this are read where they are used, since each local is saved at a yield. */
const MAX_PRELOADED = 64;

export const TICK = `if (--run.ticks < 0 && run.sliceIsOver()) yield ${PAUSE};`;

export function mayYield(source: string): boolean {
  return source.includes('yield');
}

export function callSource({ name, args }: Callee, ...own: string[]): string {
  return `${name}(${['context', 'run', ...own, ...args].join(', ')})`;
}

/** An expression that runs the function to its end. */
export function resultSource(callee: Callee, ...own: string[]): string {
  return callee.yields ? `(yield* ${callSource(callee, ...own)})` : callSource(callee, ...own);
}

/**
 * One function while it is being written. A node's consumer is written before the node itself, so by then
 * the node knows which of its columns are used, and reads, computes or stores no others.
 */
export class Frame {
  /** Temporaries from this number up are free. */
  temporaryDepth = 0;
  private temporaryCount = 0;
  private readonly resolvers: Resolver[] = [];
  private readonly outerColumns = new Map<Column, { readonly parameter: string; readonly argument: string }>();
  private readonly preloads = new Map<string, string>();

  constructor(
    readonly program: Program,
    readonly writers: Writers,
    /** Whether a value that is the same for every row is worth keeping. */
    public keepsInvariants: boolean,
    private readonly caller?: Frame,
  ) {}

  produce(plan: Plan, consume: Consume): string {
    return this.writers.produce(this, plan, consume);
  }

  /** Writes with more columns in reach. They hide others of the same identity. */
  with<T>(resolver: Resolver, write: () => T): T {
    this.resolvers.push(resolver);
    const written = write();
    this.resolvers.pop();
    return written;
  }

  column(column: Column): Operand {
    for (let at = this.resolvers.length - 1; at >= 0; at--) {
      const operand = this.resolvers[at](column);
      if (operand) return operand;
    }
    if (this.caller === undefined) throw new Error('a plan uses a column that nothing provides');
    const outer = this.outerColumns.get(column) ?? {
      parameter: this.program.name('outer'),
      argument: boxed(this.caller.column(column)),
    };
    this.outerColumns.set(column, outer);
    return nullable(outer.parameter);
  }

  values(columns: readonly Column[]): string[] {
    return columns.map((column) => boxed(this.column(column)));
  }

  temporary(): string {
    this.temporaryCount = Math.max(this.temporaryCount, this.temporaryDepth + 1);
    return `t${this.temporaryDepth++}`;
  }

  /** Source for something that does not change while the function runs, read once at its start if there is room. */
  preloaded(source: string): string {
    if (!this.preloads.has(source) && this.preloads.size < MAX_PRELOADED)
      this.preloads.set(source, this.program.name('p'));
    return this.preloads.get(source) ?? source;
  }

  /** Writes another function, to be called from the place that is being written now. */
  callee(parameters: readonly string[], write: (frame: Frame) => string): Callee {
    const frame = new Frame(this.program, this.writers, true, this);
    const body = write(frame);
    const outer = [...frame.outerColumns.values()];
    const yields = mayYield(body);
    const name = frame.finish(
      ['context', 'run', ...parameters, ...outer.map(({ parameter }) => parameter)],
      body,
      yields,
    );
    return { name, args: outer.map(({ argument }) => argument), yields };
  }

  /** Adds the function to the program, and gives its name. */
  finish(parameters: readonly string[], body: string, isGenerator: boolean): string {
    const name = this.program.name('f');
    const temporaries = Array.from({ length: this.temporaryCount }, (_, at) => `let t${at};`);
    const preloads = [...this.preloads].map(([source, variable]) => `const ${variable} = ${source};`);
    const head = `function${isGenerator ? '*' : ''} ${name}(${parameters.join(', ')})`;
    this.program.addFunction(`${head} {\n${[...temporaries, ...preloads].join(' ')}\n${body}\n}`);
    return name;
  }
}
