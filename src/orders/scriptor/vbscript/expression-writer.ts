import { parseDate } from '../guest/values/date-text.js';
import { COMPARISONS } from '../guest/vbscript/compare.js';
import { ScriptError } from '../script-error.js';
import type { Scope } from './scope.js';
import type { Arguments, Expression, Name } from './syntax-tree.js';

const KEYWORDS = { true: 'true', false: 'false', null: 'null', empty: 'undefined', nothing: 'R.NOTHING' };
const quote = JSON.stringify;

/** Writes the JavaScript for the expressions of one scope. `R` is the module guest/vbscript/runtime.ts. */
export class ExpressionWriter {
  /** The identifiers that hold the objects of the enclosing `With` blocks. */
  readonly withObjects: string[] = [];

  constructor(private readonly scope: Scope) {}

  value(expression: Expression): string {
    switch (expression.kind) {
      case 'number':
        return numberCode(expression.text);
      case 'string':
        return quote(expression.text);
      case 'date': {
        const date = parseDate(expression.text);
        if (!date) throw new ScriptError(`#${expression.text}# is not a date`, expression.line);
        return `new R.VbDate(${date.serial})`;
      }
      case 'keyword':
        return KEYWORDS[expression.word];
      case 'newRegExp':
        return 'R.newRegExp()';
      case 'withObject':
        if (this.withObjects.length === 0) throw new ScriptError('a leading dot needs a With block', expression.line);
        return this.withObjects[this.withObjects.length - 1];
      case 'name':
        return this.name(expression);
      case 'member':
        return `R.get(${this.member(expression)}, [])`;
      case 'apply':
        return this.apply(expression.target, expression.args);
      case 'parentheses':
        return this.value(expression.inner);
      case 'negate':
      case 'not':
        return `R.${expression.kind}(${this.value(expression.operand)})`;
      case 'binary': {
        const { operator, left, right } = expression;
        const literals = operator in COMPARISONS ? `, ${isLiteral(left)}, ${isLiteral(right)}` : '';
        return `R.OPERATORS[${quote(operator)}](${this.value(left)}, ${this.value(right)}${literals})`;
      }
    }
  }

  /** A statement that calls. A name alone must be a procedure's, even inside the function of that name. */
  call(call: Expression): string {
    const { target, args } = call.kind === 'apply' ? call : { target: call, args: [] };
    if (target.kind === 'name' && ['variable', 'constant'].includes(this.scope.find(target.name)?.kind ?? '')) {
      throw new ScriptError(`${target.name} is not a Sub or Function`, target.line);
    }
    return this.apply(target, args);
  }

  /** @param value JavaScript for the value to store. */
  assignment(target: Expression, value: string, line: number): string {
    if (target.kind === 'name') return `${this.cell(target)}.value = ${value}`;
    if (target.kind === 'member') return `R.put(${this.member(target)}, [], ${value})`;
    if (target.kind !== 'apply') throw new ScriptError('this cannot be assigned to', line);
    const args = this.list(target.args);
    if (target.target.kind === 'member') return `R.put(${this.member(target.target)}, ${args}, ${value})`;
    return `R.putIndex(${this.value(target.target)}, ${quote(describe(target.target))}, ${args}, ${value})`;
  }

  /** The `Cell` of a variable that is to be written. */
  cell(name: Name): string {
    const cell = this.cellIfVariable(name);
    if (!cell) throw new ScriptError(`illegal assignment: ${name.name} is not a variable`, name.line);
    return cell;
  }

  private cellIfVariable(name: Name): string | undefined {
    const binding = this.scope.resolve(name);
    return binding.kind === 'variable' ? binding.code : binding.kind === 'procedure' ? binding.result : undefined;
  }

  private name(name: Name): string {
    const cell = this.cellIfVariable(name);
    if (cell) return `${cell}.value`;
    const binding = this.scope.resolve(name);
    return binding.kind === 'constant' ? binding.code : this.apply(name, []);
  }

  private member({ object, name }: { object: Expression; name: string }): string {
    return `${this.value(object)}, ${quote(describe(object))}, ${quote(name)}`;
  }

  private apply(target: Expression, args: Arguments): string {
    if (target.kind === 'member') return `R.get(${this.member(target)}, ${this.list(args)})`;
    if (target.kind === 'name') {
      const binding = this.scope.find(target.name);
      if (!binding) throw new ScriptError(`${target.name} is not defined, or not supported`, target.line);
      if (binding.kind === 'builtIn') return `R.callBuiltIn(${binding.code}, ${this.list(args)})`;
      if (binding.kind === 'procedure') {
        const { length } = binding.procedure.parameters;
        if (args.length !== length) {
          throw new ScriptError(`wrong number of arguments: ${target.name} takes ${length}`, target.line);
        }
        return `R.call(${binding.code}, [${args.map((arg) => this.reference(arg)).join(', ')}])`;
      }
    }
    return `R.index(${this.value(target)}, ${quote(describe(target))}, ${this.list(args)})`;
  }

  /** Arguments for an object or a built-in function. A variable goes as its `Cell`, since a few are written to. */
  private list(args: Arguments): string {
    const write = (arg: Expression): string => (arg.kind === 'name' && this.cellIfVariable(arg)) || this.value(arg);
    return `[${args.map((arg) => (arg ? write(arg) : 'undefined')).join(', ')}]`;
  }

  /** The `Cell` for a procedure's parameter: the variable or array element itself, or else a new one. */
  private reference(arg: Expression | undefined): string {
    const cell = arg?.kind === 'name' && this.cellIfVariable(arg);
    if (cell) return cell;
    if (arg?.kind === 'apply' && arg.target.kind === 'name' && this.scope.find(arg.target.name)?.kind === 'variable') {
      return `R.element(${this.value(arg.target)}, ${quote(arg.target.name)}, ${this.list(arg.args)})`;
    }
    return `new R.Cell(${arg ? this.value(arg) : ''})`;
  }
}

/** A literal decides how a number and a string are compared. */
export function isLiteral(expression: Expression): boolean {
  if (expression.kind === 'parentheses') return isLiteral(expression.inner);
  if (expression.kind === 'negate') return isLiteral(expression.operand);
  return ['number', 'string', 'date', 'keyword'].includes(expression.kind);
}

/** What an error calls the expression. */
function describe(expression: Expression): string {
  if (expression.kind === 'name' || expression.kind === 'member') return expression.name;
  return expression.kind === 'apply' ? `${describe(expression.target)}(...)` : 'the value';
}

function numberCode(text: string): string {
  if (text.startsWith('&')) return `R.radixNumber(${quote(text)})`;
  return /^\d{1,9}$/.test(text) ? String(Number(text)) : `R.decimalNumber(${quote(text)})`;
}
