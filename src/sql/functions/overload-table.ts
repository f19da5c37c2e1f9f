import { SqlError } from '../sql-error.js';
import { findCast } from '../types/cast.js';
import type { SqlType, TypeKind } from '../types/sql-type.js';
import { type TypeFamily, typeFamily, typeName } from '../types/type-name.js';
import type { Definition, Generic } from './overload.js';

interface Signature {
  readonly parameterTypes: readonly SqlType[];
}

const PREFERRED_KINDS: ReadonlySet<TypeKind> = new Set(['boolean', 'double', 'text', 'timestamptz', 'interval']);

function categoryOf(type: SqlType): TypeFamily {
  return type.kind === 'time' ? 'datetime' : typeFamily(type);
}

function isExact(argument: SqlType, parameter: SqlType): boolean {
  if (argument.kind === 'array' && parameter.kind === 'array') return isExact(argument.element, parameter.element);
  return argument.kind === parameter.kind;
}

function isPreferredFor(argument: SqlType, parameter: SqlType): boolean {
  return PREFERRED_KINDS.has(parameter.kind) && categoryOf(argument) === categoryOf(parameter);
}

function accepts(form: Signature, types: readonly SqlType[]): boolean {
  return types.every((type, i) => findCast(type, form.parameterTypes[i], 'implicit') !== undefined);
}

/** A form that is chosen only where no ordinary one fits. */
export function fallback<Form extends Signature>(form: Form): Generic<Form> {
  return (types) => (types.length === form.parameterTypes.length && accepts(form, types) ? form : undefined);
}

function keepBest<Form extends Signature>(
  forms: readonly Form[],
  types: readonly SqlType[],
  counts: (argument: SqlType, parameter: SqlType) => boolean,
): Form[] {
  const scores = forms.map((form) => types.filter((type, i) => counts(type, form.parameterTypes[i])).length);
  const best = Math.max(...scores);
  return forms.filter((_, i) => scores[i] === best);
}

/** An unknown argument is text if it can be, or else of the one category on offer; a preferred type wins. */
function settleUnknowns<Form extends Signature>(forms: Form[], types: readonly SqlType[]): Form[] {
  let kept = forms;
  for (const [i, type] of types.entries()) {
    if (type.kind !== 'unknown') continue;
    const offered = forms.map((form) => form.parameterTypes[i]);
    const categories = new Set(offered.map(categoryOf));
    if (categories.size > 1 && !categories.has('text')) return forms;
    const inCategory = offered.filter((offer) => categories.size === 1 || categoryOf(offer) === 'text');
    const preferred = inCategory.filter((offer) => PREFERRED_KINDS.has(offer.kind));
    kept = kept.filter((form) => (preferred.length > 0 ? preferred : inCategory).includes(form.parameterTypes[i]));
  }
  return kept.length > 0 ? kept : forms;
}

/** The arguments with each unknown one given the type that all the others share, if they share one. */
function assumeAlike(types: readonly SqlType[]): readonly SqlType[] {
  const known = types.filter((type) => type.kind !== 'unknown');
  return known.length > 0 && known.every((type) => isExact(type, known[0])) ? types.map(() => known[0]) : types;
}

/** Forms by name. It chooses among them by the steps of "Type Conversion" in PostgreSQL's manual. */
export class OverloadTable<Form extends Signature> {
  private readonly entries = new Map<string, { forms: Form[]; generics: Generic<Form>[] }>();

  constructor(
    private readonly subject: 'function' | 'operator',
    definitions: readonly Definition<Form>[],
  ) {
    for (const [names, form] of definitions) {
      for (const name of names.split(' ')) {
        const entry = this.entries.get(name) ?? { forms: [], generics: [] };
        this.entries.set(name, entry);
        if (typeof form === 'function') entry.generics.push(form);
        else entry.forms.push(form);
      }
    }
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  /** Generic forms are tried only when no other fits. Throws 42725 if several fit equally well. */
  resolve(name: string, types: readonly SqlType[]): Form | undefined {
    const entry = this.entries.get(name);
    if (entry === undefined) return undefined;
    const best = this.bestForms(entry.forms, types);
    if (best.length > 1) throw this.ambiguity(name, types);
    return entry.generics.reduce<Form | undefined>((found, generic) => found ?? generic(types), best[0]);
  }

  private bestForms(all: readonly Form[], types: readonly SqlType[]): Form[] {
    const sized = all.filter((form) => form.parameterTypes.length === types.length);
    const assumed = this.subject === 'operator' ? assumeAlike(types) : types;
    const exact = sized.find((form) => assumed.every((type, i) => isExact(type, form.parameterTypes[i])));
    if (exact !== undefined) return [exact];
    let forms = sized.filter((form) => accepts(form, types));
    forms = keepBest(forms, types, isExact);
    forms = keepBest(forms, types, (type, parameter) => isExact(type, parameter) || isPreferredFor(type, parameter));
    if (forms.length > 1) forms = settleUnknowns(forms, types);
    const alike = forms.length > 1 ? forms.filter((form) => accepts(form, assumeAlike(types))) : forms;
    return alike.length === 1 ? alike : forms;
  }

  private ambiguity(name: string, types: readonly SqlType[]): SqlError {
    const names = types.map(typeName);
    const message =
      this.subject === 'function'
        ? `function ${name}(${names.join(', ')}) is not unique`
        : `operator is not unique: ${names.toSpliced(-1, 0, name).join(' ')}`;
    return new SqlError('42725', message, { hint: 'Add a cast to say which type is meant.' });
  }
}
