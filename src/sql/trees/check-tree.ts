// A tree is valid exactly if its SQL parses back to it. So the parser is the one judge of trees and of text, and a
// field whose text would turn into syntax, which gives another tree, is refused like any other mistake.
import { SqlError } from '../sql-error.js';
import { parseStatement } from '../syntax/parse.js';
import { printStatement } from '../syntax/print.js';
import type { Statement } from '../syntax/tree/statement.js';
import { nameParameters } from './command-tree.js';
import { invalidTree, isPlainObject, type Plain, type PlainObject } from './plain-copy.js';

export interface CheckedTree {
  /** Its positions are offsets into `sql`. */
  readonly statement: Statement;
  readonly sql: string;
}

/** Fields that say where a node came from, and not what it means. */
const REMARKS = new Set(['position', 'ordinal', 'errors']);
const PARAMETER_NAME = /^[\p{L}_][\p{L}\p{N}_$]*$/u;
const SHOWN_LENGTH = 60;

/** Throws `SqlError` unless the tree is one that some text has. */
export function checkStatementTree(tree: Plain): CheckedTree {
  if (!isPlainObject(tree)) throw invalidTree([], 'is not an object');
  if (tree.kind === 'invalid' && typeof tree.text === 'string') parseStatement(tree.text);
  const sql = print(tree);
  const statement = parsePrinted(sql);
  const comparison = new TreeComparison();
  comparison.compare(tree, statement);
  return { statement: nameParameters(statement, comparison.parameterNames), sql };
}

function print(tree: PlainObject): string {
  try {
    const sql: unknown = printStatement(tree as unknown as Statement);
    if (typeof sql === 'string') return sql;
  } catch (error) {
    if (error instanceof RangeError) throw invalidTree([], 'is too deep or too large', '54001');
    throw invalidTree(
      lastFieldPrinted(tree).slice(0, -1),
      'is of no kind that can stand there, or has a field missing or wrong',
    );
  }
  throw invalidTree(['kind'], 'is not a kind of statement');
}

/** Prints again while watching what is read, since the part that the printer fails on is the last that it reads from. */
function lastFieldPrinted(tree: PlainObject): (string | number)[] {
  let last: (string | number)[] = [];
  const watch = (part: object, path: (string | number)[]): object =>
    new Proxy(part, {
      get(target, field): unknown {
        const value: unknown = Reflect.get(target, field);
        const isList = Array.isArray(target);
        if (typeof field !== 'string' || (isList && !/^\d+$/.test(field))) return value;
        last = [...path, isList ? Number(field) : field];
        return typeof value === 'object' && value !== null ? watch(value, last) : value;
      },
    });
  try {
    printStatement(watch(tree, []) as Statement);
  } catch {
    // It fails as it did before.
  }
  return last;
}

function parsePrinted(sql: string): Statement {
  try {
    return parseStatement(sql).statement;
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const { position = 0 } = error.details;
    const detail = `Its SQL there is: ${sql.slice(Math.max(0, position - SHOWN_LENGTH), position + SHOWN_LENGTH)}`;
    const message = error.message.replace(/ \(line \d+, column \d+\)/, '');
    throw new SqlError(error.code, `invalid command tree: ${message}`, { detail });
  }
}

function shown(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === 'object' && value !== null) return 'an object';
  return value === undefined ? 'absent' : JSON.stringify(value).slice(0, SHOWN_LENGTH);
}

class TreeComparison {
  readonly parameterNames: (string | undefined)[] = [];
  private readonly indexesByName = new Map<string, number>();
  private readonly path: (string | number)[] = [];

  compare(given: Plain | undefined, parsed: unknown): void {
    if (given === parsed) return;
    const areLists = Array.isArray(given) && Array.isArray(parsed) && given.length === parsed.length;
    if (!areLists && !(isPlainObject(given) && isPlainObject(parsed as Plain))) {
      if (parsed === undefined) throw invalidTree(this.path, 'does not belong there');
      throw invalidTree(this.path, `is ${shown(given)}, but would be read as ${shown(parsed)}`);
    }
    const [mine, theirs] = [new Map(Object.entries(given as PlainObject)), new Map(Object.entries(parsed as object))];
    for (const field of new Set([...theirs.keys(), ...mine.keys()])) {
      if (REMARKS.has(field) && theirs.has('position')) continue;
      this.path.push(areLists ? Number(field) : field);
      if (field === 'name' && theirs.get('kind') === 'parameter') this.name(theirs.get('index'), mine.get(field));
      else this.compare(mine.get(field), theirs.get(field));
      this.path.pop();
    }
  }

  private name(index: number, name: Plain | undefined): void {
    if (typeof name !== 'string' || !PARAMETER_NAME.test(name)) throw invalidTree(this.path, 'is not a name');
    if ((this.parameterNames[index] ?? name) !== name || (this.indexesByName.get(name) ?? index) !== index) {
      throw invalidTree(this.path, 'disagrees with another parameter of the same name or index');
    }
    this.parameterNames[index] = name;
    this.indexesByName.set(name, index);
  }
}
