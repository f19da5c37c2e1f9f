import type { BinaryOperator } from '../guest/vbscript/operators.js';

/** An argument that is left out, as in `command.Execute , values`, is `undefined`. */
export type Arguments = readonly (Expression | undefined)[];

export interface Name {
  readonly kind: 'name';
  readonly name: string;
  readonly line: number;
}

export type Expression =
  | Name
  | { readonly kind: 'number' | 'string'; readonly text: string }
  | { readonly kind: 'date'; readonly text: string; readonly line: number }
  | { readonly kind: 'keyword'; readonly word: 'true' | 'false' | 'null' | 'empty' | 'nothing' }
  | { readonly kind: 'newRegExp' }
  | { readonly kind: 'withObject'; readonly line: number }
  | { readonly kind: 'member'; readonly object: Expression; readonly name: string }
  /** A call or an index: only what the target is tells them apart. */
  | { readonly kind: 'apply'; readonly target: Expression; readonly args: Arguments }
  | { readonly kind: 'parentheses'; readonly inner: Expression }
  | { readonly kind: 'negate' | 'not'; readonly operand: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    };

export interface Declaration {
  readonly name: string;
  /** The upper bound of each dimension. Absent unless it is an array. */
  readonly bounds?: readonly Expression[];
}

export interface Branch<Test> {
  readonly test: Test;
  readonly line: number;
  readonly body: Block;
}

export interface LoopTest {
  readonly condition: Expression;
  readonly isUntil: boolean;
  readonly line: number;
}

export type ExitTarget = 'do' | 'for' | 'function' | 'sub';

export type StatementBody =
  | { readonly kind: 'dim'; readonly declarations: readonly Declaration[] }
  | { readonly kind: 'redim'; readonly declarations: readonly Declaration[]; readonly preserves: boolean }
  | { readonly kind: 'const'; readonly constants: readonly { readonly name: string; readonly value: Expression }[] }
  | { readonly kind: 'assign'; readonly target: Expression; readonly value: Expression; readonly isSet: boolean }
  | { readonly kind: 'call'; readonly call: Expression }
  | { readonly kind: 'if'; readonly branches: readonly Branch<Expression>[]; readonly otherwise: Block }
  | {
      readonly kind: 'select';
      readonly subject: Expression;
      readonly branches: readonly Branch<readonly Expression[]>[];
      readonly otherwise: Block;
    }
  | {
      readonly kind: 'for';
      readonly variable: Name;
      readonly from: Expression;
      readonly to: Expression;
      readonly step?: Expression;
      readonly body: Block;
    }
  | { readonly kind: 'forEach'; readonly variable: Name; readonly collection: Expression; readonly body: Block }
  | { readonly kind: 'do' | 'while'; readonly before?: LoopTest; readonly after?: LoopTest; readonly body: Block }
  | { readonly kind: 'with'; readonly object: Expression; readonly body: Block }
  | { readonly kind: 'exit'; readonly target: ExitTarget }
  | { readonly kind: 'onError'; readonly resumes: boolean };

export type Statement = StatementBody & { readonly line: number };
export type Block = readonly Statement[];

export interface Procedure {
  readonly kind: 'function' | 'sub';
  readonly name: string;
  readonly line: number;
  readonly parameters: readonly { readonly name: string; readonly isByValue: boolean }[];
  readonly body: Block;
}

export interface Script {
  readonly isExplicit: boolean;
  readonly procedures: readonly Procedure[];
  /** What stands outside the procedures. It runs first. */
  readonly body: Block;
}
