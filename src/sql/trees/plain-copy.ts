import { SqlError } from '../sql-error.js';
import { MAX_STATEMENT_LENGTH, MAX_TOKENS } from '../syntax/limits.js';

export type Plain = null | boolean | number | string | readonly Plain[] | PlainObject;

export interface PlainObject {
  readonly [field: string]: Plain | undefined;
}

export type Path = readonly (string | number)[];

/** Objects and lists inside one another. It leaves room for the longest chain of operators that text may have. */
const MAX_DEPTH = 2500;
const SHOWN_PATH_STEPS = 12;
const SHOWN_FIELD_LENGTH = 40;

export function isPlainObject(value: Plain | undefined): value is PlainObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The error for a tree that is wrong at `path`. */
export function invalidTree(path: Path, problem: string, code = '42601'): SqlError {
  const steps = path
    .slice(-SHOWN_PATH_STEPS)
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${step.slice(0, SHOWN_FIELD_LENGTH)}`));
  return new SqlError(
    code,
    `invalid command tree: tree${path.length > steps.length ? '..' : ''}${steps.join('')} ${problem}`,
  );
}

/**
 * A copy that holds only what JSON could, and is no larger than a statement may be. Each field is read once, so what
 * is checked afterwards cannot change. A part that is used in two places is copied, and counted, twice.
 */
export function plainCopy(tree: unknown): Plain {
  const path: (string | number)[] = [];
  const ancestors = new Set<object>();
  let valueCount = 0;
  let textLength = 0;

  function copy(value: unknown): Plain {
    if (typeof value === 'string') textLength += value.length;
    if (++valueCount > MAX_TOKENS || textLength > MAX_STATEMENT_LENGTH) {
      throw invalidTree([], `has more than ${MAX_TOKENS} values or ${MAX_STATEMENT_LENGTH} characters`, '54000');
    }
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    if (typeof value !== 'object' || !(Array.isArray(value) || hasPlainPrototype(value))) {
      throw invalidTree(path, 'is not plain data');
    }
    if (ancestors.has(value)) throw invalidTree(path, 'contains itself');
    if (path.length >= MAX_DEPTH) throw invalidTree([], `is more than ${MAX_DEPTH} levels deep`, '54001');
    ancestors.add(value);
    const entries: [string | number, Plain][] = [];
    for (const [field, child] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
      if (child === undefined && typeof field === 'string') continue;
      path.push(field);
      entries.push([field, copy(child)]);
      path.pop();
    }
    ancestors.delete(value);
    return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  }

  return copy(tree);
}

function hasPlainPrototype(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
