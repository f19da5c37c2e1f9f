import { SqlError } from '../../sql-error.js';
import type { Token } from '../lexer/lexer.js';
import { MAX_PARAMETERS } from '../limits.js';

/** Gives each parameter of one statement its index. `?` and `:name` can be mixed with each other, but not with `$n`. */
export class ParameterList {
  /** By index. Only `:name` has a name, which keeps its letter case. */
  readonly names: (string | undefined)[] = [];
  first: Token | undefined;
  private indexesByName: Map<string, number> | undefined;

  add(token: Token): number {
    const { text, position } = token;
    this.first ??= token;
    const isNumbered = text[0] === '$';
    if (isNumbered !== (this.first.text[0] === '$')) {
      throw new SqlError('42601', `parameter ${text} cannot be used in the same statement as ${this.first.text}`, {
        position,
      });
    }
    const name = text[0] === ':' ? text.slice(1) : undefined;
    const known = name === undefined ? undefined : this.indexesByName?.get(name);
    const index = isNumbered ? Number(text.slice(1)) - 1 : (known ?? this.names.length);
    if (index < 0) throw new SqlError('42P02', `there is no parameter ${text}`, { position });
    if (index >= MAX_PARAMETERS) {
      throw new SqlError('54000', `a statement can have at most ${MAX_PARAMETERS} parameters`, { position });
    }
    while (this.names.length <= index) this.names.push(name);
    if (name !== undefined) {
      this.indexesByName ??= new Map();
      this.indexesByName.set(name, index);
    }
    return index;
  }

  /** For a statement that is stored, and so has no values to go with it. */
  refuseAny(): void {
    if (this.first === undefined) return;
    throw new SqlError('42P02', 'parameters cannot be used in this kind of statement', {
      position: this.first.position,
    });
  }
}
