import { ScriptError } from '../script-error.js';
import { ExpressionWriter, isLiteral } from './expression-writer.js';
import type { Scope } from './scope.js';
import type { Block, ExitTarget, Expression, LoopTest, Procedure, Statement } from './syntax-tree.js';

type StatementOf<Kind> = Extract<Statement, { kind: Kind }>;

/**
 * Writes the JavaScript for one procedure's body, or for the script's top level. `S.line` follows the statement
 * that runs, so that any failure has its line.
 */
export class StatementWriter {
  private readonly expressions: ExpressionWriter;
  private readonly exits: { readonly target: ExitTarget; readonly label: string }[] = [];
  /** Only a body that has `On Error` pays for a `try` round each statement. */
  private handlesErrors = false;

  constructor(
    private readonly scope: Scope,
    private readonly body: Block,
    kind?: Procedure['kind'],
  ) {
    this.expressions = new ExpressionWriter(scope);
    if (kind) this.exits.push({ target: kind, label: 'body' });
  }

  write(): string {
    const statements = flatten(this.body);
    this.handlesErrors = statements.some(({ kind }) => kind === 'onError');
    for (const statement of statements) this.hoist(statement);
    for (const statement of statements) this.declareTargets(statement);
    const code = this.block(this.body);
    return `let resumes = false;\n${this.scope.prologue.join('\n')}\nbody: ${code}`;
  }

  /** `Dim` and `Const` hold in the whole scope, wherever they stand. */
  private hoist(statement: Statement): void {
    const { line } = statement;
    if (statement.kind === 'const') {
      for (const { name, value } of statement.constants) {
        this.scope.bind(name, line, { kind: 'constant', code: this.expressions.value(value) });
      }
    } else if (statement.kind === 'dim') {
      for (const { name, bounds } of statement.declarations) {
        this.scope.declare(name, line, bounds && `(S.line = ${line}, R.newArray(${this.values(bounds)}))`);
      }
    }
  }

  /** A variable may be indexed on a line above the one that first assigns it. */
  private declareTargets(statement: Statement): void {
    if (statement.kind === 'assign' && statement.target.kind === 'name') this.scope.resolve(statement.target);
    if (statement.kind !== 'redim') return;
    for (const { name } of statement.declarations) {
      if (this.scope.find(name)?.kind !== 'variable') this.scope.declare(name, statement.line);
    }
  }

  private block(block: Block): string {
    const statements = block.map((statement) => {
      const code = `S.line = ${statement.line}; ${this.statement(statement)}`;
      return this.handlesErrors ? `try { ${code} } catch (error) { R.recover(error, resumes); }` : code;
    });
    return `{\n${statements.join('\n')}\n}`;
  }

  private statement(statement: Statement): string {
    const { expressions } = this;
    const { line } = statement;
    switch (statement.kind) {
      case 'dim':
      case 'const':
        return '';
      case 'redim':
        return statement.declarations
          .map(({ name, bounds = [] }) => {
            const cell = expressions.cell({ kind: 'name', name, line });
            return `R.redim(${cell}, ${this.values(bounds)}, ${statement.preserves});`;
          })
          .join(' ');
      case 'assign': {
        const value = `R.${statement.isSet ? 'forSet' : 'forLet'}(${expressions.value(statement.value)})`;
        return `${expressions.assignment(statement.target, value, line)};`;
      }
      case 'call':
        return `${expressions.call(statement.call)};`;
      case 'if': {
        const branches = statement.branches.map(
          ({ test, line, body }) => `if (${this.test(expressions.value(test), line)}) ${this.block(body)} else `,
        );
        return branches.join('') + this.block(statement.otherwise);
      }
      case 'select':
        return this.select(statement);
      case 'for': {
        const bounds = [statement.from, statement.to].map((bound) => expressions.value(bound)).join(', ');
        const step = statement.step ? expressions.value(statement.step) : '1';
        return this.forLoop(`R.count(${expressions.cell(statement.variable)}, ${bounds}, ${step})`, statement);
      }
      case 'forEach': {
        const collection = expressions.value(statement.collection);
        return this.forLoop(`R.each(${expressions.cell(statement.variable)}, ${collection})`, statement);
      }
      case 'do':
      case 'while': {
        const [before, after] = [statement.before, statement.after].map((test) => this.loopTest(test));
        const loop = (): string => `do { if (!${before}) break; ${this.block(statement.body)} } while (${after});`;
        return statement.kind === 'do' ? this.exitable('do', loop) : loop();
      }
      case 'with': {
        const object = this.scope.identifier();
        const start = `const ${object} = R.forSet(${expressions.value(statement.object)});`;
        expressions.withObjects.push(object);
        const body = this.block(statement.body);
        expressions.withObjects.pop();
        return `${start} ${body}`;
      }
      case 'exit': {
        const exit = this.exits.findLast(({ target }) => target === statement.target);
        if (!exit) throw new ScriptError(`this Exit is not inside a ${statement.target.toUpperCase()}`, line);
        return `break ${exit.label};`;
      }
      case 'onError':
        return `resumes = ${statement.resumes}; R.clearError();`;
    }
  }

  private select({ subject, branches, otherwise }: StatementOf<'select'>): string {
    const held = this.scope.identifier();
    const matches = (value: Expression): string =>
      `R.OPERATORS["="](${held}, ${this.expressions.value(value)}, ${isLiteral(subject)}, ${isLiteral(value)})`;
    const cases = branches.map(
      ({ test, line, body }) =>
        `if (${test.map((value) => this.test(matches(value), line)).join(' || ')}) ${this.block(body)} else `,
    );
    return `const ${held} = ${this.expressions.value(subject)}; ${cases.join('')}${this.block(otherwise)}`;
  }

  /** @param stepper JavaScript for a function that moves the loop's variable on, and says whether to go round. */
  private forLoop(stepper: string, { line, body }: StatementOf<'for' | 'forEach'>): string {
    const next = this.scope.identifier();
    return this.exitable(
      'for',
      () => `for (const ${next} = ${stepper}; S.line = ${line}, ${next}(); ) ${this.block(body)}`,
    );
  }

  private exitable(target: ExitTarget, write: () => string): string {
    const label = this.scope.identifier();
    this.exits.push({ target, label });
    const code = write();
    this.exits.pop();
    return `${label}: ${code}`;
  }

  private loopTest(test: LoopTest | undefined): string {
    return test ? this.test(this.expressions.value(test.condition), test.line, test.isUntil) : 'true';
  }

  private test(value: string, line: number, isNegated = false): string {
    const code = `(S.line = ${line}, ${isNegated ? '!' : ''}R.isTrue(${value}))`;
    return this.handlesErrors ? `R.testOrEnter(() => ${code}, resumes)` : code;
  }

  private values(expressions: readonly Expression[]): string {
    return `[${expressions.map((expression) => this.expressions.value(expression)).join(', ')}]`;
  }
}

/** The statements of a block and of the blocks inside it, in the order written. */
function flatten(block: Block): Statement[] {
  return block.flatMap((statement) => {
    if ('body' in statement) return [statement, ...flatten(statement.body)];
    if (!('branches' in statement)) return [statement];
    return [statement, ...statement.branches.flatMap(({ body }) => flatten(body)), ...flatten(statement.otherwise)];
  });
}
